// Zip archives, through libzip. Workbooks and .npz files are such archives.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct zip;

namespace wsnsim::files {

bool is_archive(std::string_view bytes);

// The bytes and the file's name must outlive it. Throws InputError.
class Archive {
 public:
  Archive(std::string_view bytes, std::string_view file);

  // Without folders, and without what macOS adds.
  std::vector<std::string> names() const;
  bool has(const std::string& name) const;
  // All that is read from one archive counts towards the limit on a file's size.
  std::string read(const std::string& name) const;

 private:
  std::unique_ptr<zip, void (*)(zip*)> zip_;
  std::string_view file_;
  mutable std::uint64_t read_bytes_ = 0;
};

}  // namespace wsnsim::files
