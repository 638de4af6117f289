// Scratch folders and the places where tests find their inputs.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace wsnsim::test {

// An empty folder, removed with all that it holds. Its name has a space, as users' paths do.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }
  std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

std::filesystem::path source_folder();

// The folder of known answers that WSNSIM_REFERENCE names. Without one, the process ends as
// skipped. So call it only in tests/answers/, from a case with a tag of its own.
std::filesystem::path reference_folder();

}  // namespace wsnsim::test
