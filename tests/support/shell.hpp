// Runs lines of shell, as the docs and the examples give them.
#pragma once

#include <cstdlib>

#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/command.hpp"

namespace wsnsim::test {

// Stops at the first line that fails. `programs` comes first in PATH, and `words` are $1, $2, ...
inline Finished shell(const std::filesystem::path& folder, const std::filesystem::path& programs,
                      const std::string& lines, const Words& words = {}) {
  Words command{"env",      "PATH=" + programs.string() + ":" + std::getenv("PATH"),
                "bash",     "-euo",
                "pipefail", "-c",
                lines,      "bash"};
  command.insert(command.end(), words.begin(), words.end());
  return Started(command, folder).wait();
}

inline std::string output_of(const Finished& finished) {
  INFO(finished.out << finished.err);
  REQUIRE(finished.status == 0);
  return finished.out;
}

inline bool has(const std::string& text, const std::string& part) {
  UNSCOPED_INFO("looking for " << part << " in:\n" << text);
  return text.find(part) != std::string::npos;
}

// Installed once, and then moved, so that nothing can lean on the prefix that it was told.
inline const std::filesystem::path& installed_prefix() {
  static const Scratch scratch;
  static const std::filesystem::path prefix = [] {
    output_of(Started({"cmake", "--install", wsnsim_path().parent_path(), "--prefix", "first"},
                      scratch.path())
                  .wait());
    rename(scratch / "first", scratch / "moved");
    return scratch / "moved";
  }();
  return prefix;
}

// Only PATH leads to the prefix, for CMake too. $1 is the prefix.
inline Finished as_user(const Scratch& folder, const std::string& lines) {
  return shell(folder.path(), installed_prefix() / "bin", lines, {installed_prefix()});
}

}  // namespace wsnsim::test
