// A user's file, unpacked and decoded as far as can be done without knowing what it is for.
#pragma once

#include <string>

namespace wsnsim::files {

struct Source {
  enum class Kind { text, matrix_market, npy, sparse_npz, mat };

  std::string name;  // as the user wrote it
  std::string path;
  std::string
      part;  // what follows the colon in "file.mat:A", "file.xlsx:Sheet" or "file.zip:a.csv"
  std::string bytes;  // of text, UTF-8 with "\n" line ends; a workbook's sheet becomes text
  Kind kind = Kind::text;
  bool is_unpacked = false;  // so the file at `path` has other bytes

  bool is_array() const { return kind != Kind::text; }
};

Source open_source(const std::string& name);

// For what only a text or a workbook can hold.
std::string open_text(const std::string& name);

}  // namespace wsnsim::files
