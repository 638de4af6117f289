// Cuts text into rows and cells, passing over comments and empty rows.
#pragma once

#include <cstdint>
#include <forward_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

inline constexpr char kBlanks = ' ';      // as a delimiter: any run of spaces and tabs
inline constexpr char kOneColumn = '\n';  // as a delimiter: none

// What follows #, % or // if the line starts with one of them.
std::optional<std::string_view> comment_in(std::string_view line);

// Whether a " # " between these parts of a cell starts a comment, as it does not in "Room # 12".
bool hash_starts_comment(std::string_view before, std::string_view after);

class Splitter {
 public:
  // `start` is the place of the first line of `text`.
  Splitter(std::string_view text, char delimiter, Place start)
      : text_(text), delimiter_(delimiter), place_(start), next_line_(start.line) {}

  bool next();

  // Trimmed and unquoted. They last until the next row is read.
  const std::vector<std::string_view>& cells() const { return cells_; }
  std::string_view row_text() const { return row_text_; }
  Place place() const { return place_; }

 private:
  void split_row();
  void skip_padding();
  bool take_quoted_cell();
  void take_bare_cell();
  bool starts_comment(std::size_t cell_start) const;
  bool ends_cell(std::size_t at) const;
  std::size_t line_end(std::size_t from) const;

  std::string_view text_;
  char delimiter_;
  Place place_;
  std::int64_t next_line_;
  std::size_t at_ = 0;
  std::size_t row_end_ = 0;
  std::string_view row_text_;
  std::vector<std::string_view> cells_;
  std::forward_list<std::string> unescaped_;
};

}  // namespace wsnsim::files
