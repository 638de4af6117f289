// The one reader of text tables. It keeps views into the text, and nothing per cell.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "wsnsim/topologies/reading/column_names.hpp"
#include "wsnsim/topologies/reading/layout.hpp"
#include "wsnsim/topologies/reading/splitter.hpp"

namespace wsnsim::files {

enum class ShortRows { refuse, admit };

// The text and the file's name must outlive it.
struct Table : Layout {
  Table(std::string_view text, Place start) : Layout(find_layout(text, start)), file(start.file) {}

  // The column that the header gives this role. Throws InputError if there are two.
  std::optional<int> find(Role role) const;
  std::string describe(int column) const;  // "column 2 ('x')"
  std::int64_t count_rows(ShortRows short_rows = ShortRows::refuse) const;

  std::string_view file;
};

// One pass over the rows of data. Whatever reads a cell throws InputError if it cannot.
class Rows {
 public:
  explicit Rows(const Table& table, ShortRows short_rows = ShortRows::refuse);

  bool next();
  Place place() const { return splitter_.place(); }
  std::string_view text() const { return splitter_.row_text(); }
  bool is_short() const;

  std::string_view cell(int column) const;     // empty from where a short row ends or has a gap
  std::string_view present(int column) const;  // not a missing value
  std::string id(int column) const;
  double number(int column) { return number_in(present(column), column); }
  double ratio(int column);  // from 0 to 1; a percentage if the cell or its header has a %

 private:
  // The cells seen so far with a decimal point, or those with a decimal comma.
  struct DecimalMark {
    std::string example;
    std::int64_t line = 0;
    bool may_be_thousands = true;
  };

  double number_in(std::string_view cell, int column);
  void note_decimal_mark(std::string_view cell);
  void check_thousands() const;
  bool repeats_header() const;

  const Table* table_;
  ShortRows short_rows_;
  Splitter splitter_;
  std::size_t sure_cells_ = 0;
  DecimalMark point_;
  DecimalMark comma_;
};

}  // namespace wsnsim::files
