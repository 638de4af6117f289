#include "wsnsim/tests/support/files.hpp"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace wsnsim::test {

namespace fs = std::filesystem;

Scratch::Scratch() {
  std::string pattern = fs::temp_directory_path() / "wsnsim test XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path Scratch::write(const fs::path& name, std::string_view bytes) const {
  fs::path file = path_ / name;
  fs::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

std::string read_file(const fs::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

fs::path source_folder() { return WSNSIM_SOURCE_DIR; }

fs::path reference_folder() {
  const char* folder = std::getenv("WSNSIM_REFERENCE");
  if (folder != nullptr && *folder != '\0') return fs::absolute(folder);
  constexpr int kSkipped = 77;
  std::fputs("skipped: WSNSIM_REFERENCE does not name a folder of known answers\n", stderr);
  std::_Exit(kSkipped);
}

}  // namespace wsnsim::test
