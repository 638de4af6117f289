#include "wsnsim/topologies/reading/table.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "wsnsim/sim/core/warning.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {

std::optional<int> Table::find(Role role) const {
  if (header_line == 0) {
    // One familiar word in a comment is chance, as in "# links from lab".
    std::set<Role> roles;
    for (const std::string& name : header) {
      if (const auto known = role_of(name)) roles.insert(*known);
    }
    if (roles.size() < 2) return std::nullopt;
  }
  std::optional<int> found;
  for (int column = 0; column < std::ssize(header); ++column) {
    if (role_of(header[column]) != role) continue;
    if (found) {
      fail({file, header_line}, "{} and {} mean the same; rename the one that is not wanted",
           describe(*found), describe(column));
    }
    found = column;
  }
  return found;
}

std::string Table::describe(int column) const {
  if (column >= std::ssize(header) || header[column].empty()) {
    return fmt::format("column {}", column + 1);
  }
  return fmt::format("column {} ({})", column + 1, excerpt(header[column]));
}

std::int64_t Table::count_rows(ShortRows short_rows) const {
  std::int64_t count = 0;
  for (Rows rows(*this, short_rows); rows.next();) ++count;
  return count;
}

Rows::Rows(const Table& table, ShortRows short_rows)
    : table_(&table),
      short_rows_(short_rows),
      splitter_(table.body, table.delimiter, {table.file, table.body_line}) {}

bool Rows::next() {
  if (!splitter_.next()) {
    check_thousands();
    return false;
  }
  const auto& cells = splitter_.cells();
  const std::ptrdiff_t end = table_->margin + table_->columns;
  std::ptrdiff_t width = std::ssize(cells);
  while (width > end && cells[width - 1].empty()) --width;
  if (width > end || (width < end && short_rows_ == ShortRows::refuse)) {
    fail(place(), "expected {} values as in the other rows, but found {} in {}", table_->columns,
         std::max<std::ptrdiff_t>(width - table_->margin, 0), excerpt(text()));
  }
  for (int column = 0; column < std::min<int>(table_->margin, width); ++column) {
    if (!cells[column].empty()) fail(place(), "{} is left of the table", excerpt(cells[column]));
  }
  sure_cells_ = cells.size();
  if (table_->delimiter == kBlanks && is_short()) {
    // Two blanks may be where a value is missing, so the column of those after them is unknown.
    const std::string_view before_gap = trimmed(text()).substr(0, trimmed(text()).find("  "));
    sure_cells_ =
        std::min<std::size_t>(sure_cells_, 1 + std::ranges::count_if(before_gap, is_blank));
  }
  if (repeats_header()) fail(place(), "the header is repeated here; remove it");
  return true;
}

bool Rows::repeats_header() const {
  if (table_->header_line == 0) return false;
  for (int column = 0; column < table_->columns; ++column) {
    if (cell(column) != table_->header[column]) return false;
  }
  return true;
}

bool Rows::is_short() const {
  return std::ssize(splitter_.cells()) < table_->margin + table_->columns;
}

std::string_view Rows::cell(int column) const {
  const std::size_t index = table_->margin + column;
  return index < sure_cells_ ? splitter_.cells()[index] : std::string_view();
}

std::string_view Rows::present(int column) const {
  const std::string_view value = cell(column);
  if (is_missing(value)) {
    fail(place(), "the value in {} is missing{}", table_->describe(column),
         value.empty() ? "" : fmt::format(": {}", excerpt(value)));
  }
  return value;
}

std::string Rows::id(int column) const {
  const std::string_view value = present(column);
  if (value.starts_with('"') || std::ranges::any_of(value, is_control)) {
    fail(place(), "the id {} has a stray quote, tab or line break", excerpt(value));
  }
  const std::size_t end = value.data() + value.size() - text().data();
  if (table_->delimiter != kBlanks && end < text().size() &&
      text().substr(end).starts_with(" # ") && is_word(value)) {
    warn_once(
        fmt::format("{}:{}: took what follows {} for a comment; quote an id that has a # in it",
                    place().file, place().line, excerpt(value)),
        fmt::format("comments in {}", place().file));
  }
  return normalized_id(value);
}

double Rows::ratio(int column) {
  std::string_view value = present(column);
  bool is_percent =
      column < std::ssize(table_->header) && table_->header[column].find('%') != std::string::npos;
  if (value.ends_with('%')) {
    value = trimmed(value.substr(0, value.size() - 1));
    is_percent = true;
  }
  const double ratio = number_in(value, column) / (is_percent ? 100 : 1);
  if (ratio < 0 || ratio > 1) {
    fail(place(),
         "{} in {} is not a delivery ratio from 0 to 1; a percentage needs a % there or "
         "in the header",
         excerpt(cell(column)), table_->describe(column));
  }
  return ratio;
}

double Rows::number_in(std::string_view cell, int column) {
  const auto value = parse_number(cell);
  if (!value || !std::isfinite(*value)) {
    fail(place(), "{} in {} is not {}", excerpt(cell), table_->describe(column),
         value ? "finite" : "a number");
  }
  note_decimal_mark(cell);
  return *value;
}

void Rows::note_decimal_mark(std::string_view cell) {
  const auto* found = std::ranges::find_if(cell, [](char c) { return c == '.' || c == ','; });
  if (found == cell.end()) return;
  DecimalMark& mark = *found == '.' ? point_ : comma_;
  const DecimalMark& other = *found == '.' ? comma_ : point_;
  if (other.line != 0) {
    fail(place(),
         "{} and {} on line {} mix points and commas; use one decimal mark, and no "
         "thousands separator",
         excerpt(cell), excerpt(other.example), other.line);
  }
  if (mark.line == 0) mark = {std::string(cell), place().line};
  mark.may_be_thousands = mark.may_be_thousands && may_group_thousands(cell);
}

// Semicolons go with decimal commas, and other delimiters with points. The other mark is in doubt
// while every cell that has it looks like "12,345".
void Rows::check_thousands() const {
  const bool semicolons = table_->delimiter == ';';
  const DecimalMark& unusual = semicolons ? point_ : comma_;
  if (unusual.line == 0 || !unusual.may_be_thousands) return;
  const Place where{table_->file, unusual.line};
  if (!semicolons) {
    fail(where,
         "the comma in {} may mark decimals or thousands; use a decimal point, and no "
         "thousands separator",
         excerpt(unusual.example));
  }
  warn(where, "took the point in {} to mark decimals, not thousands", excerpt(unusual.example));
}

}  // namespace wsnsim::files
