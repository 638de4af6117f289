#include "wsnsim/topologies/reading/table.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>
#include <utility>

#include <fmt/ranges.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/file_report.hpp"

namespace wsnsim::files {

void Table::apply(const TableKeys& section_keys, bool shares_keys) {
  keys = section_keys;
  for (int column = 0; column < columns; ++column) report_role(column, "not used");
  for (const TableKeys::Condition& condition : keys.conditions()) {
    const std::string named(trimmed(condition.column));
    if (shares_keys && !column_called(lower_case(named))) continue;
    const int column = column_named(named, "where");
    keys.take(condition);
    kept_values_[column].push_back(normalized_id(condition.value));
    report_role(column,
                fmt::format("keeps the rows with {}", fmt::join(kept_values_[column], " or ")));
  }
  for (const std::string& mark : keys.take_list("missing_values")) {
    gap_marks_.push_back(lower_case(trimmed(mark)));
    if (const auto number = parse_number(gap_marks_.back())) gap_numbers_.push_back(*number);
  }
  if (!Rows(*this, ShortRows::admit).next()) fail({file}, "has no row that `where` keeps");
  if (is_reporting()) report(file, "rows", count_rows(ShortRows::admit));
}

int Table::column_named(const std::string& name, const char* key) const {
  return files::column_named(name, key, header, columns, {file});
}

std::optional<int> Table::column_called(std::string_view lower_case_name) const {
  const auto found = std::ranges::find(header, lower_case_name, lower_case);
  return found == header.end() ? std::nullopt : std::optional<int>(found - header.begin());
}

const std::string& Table::name(int column) const {
  static const std::string none;
  return column < std::ssize(header) ? header[column] : none;
}

void Table::report_role(int column, const std::string& role) const {
  constexpr int kMostReported = 200;
  if (is_reporting() && column < kMostReported)
    report_column(file,
                  fmt::format("{}{}{}", column + 1, name(column).empty() ? "" : " ", name(column)),
                  role);
}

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
  if (found || header_line == 0 || role == Role::id || role == Role::sender ||
      role == Role::receiver)
    return found;
  const auto with_unit = std::ranges::find(header, std::optional(role), role_before_unit);
  return with_unit == header.end() ? std::nullopt : std::optional<int>(with_unit - header.begin());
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
  while (split_next()) {
    // Databases repeat the header before each block, and so do files that were joined.
    if (!repeats_header()) {
      if (reorders_header())
        fail(place(), "the header is repeated here in another order; give all rows the same order");
      if (meets_conditions()) return true;
    } else if (!std::exchange(table_->has_repeated_header_, true)) {
      warn(place(), "skipped the header, which is repeated here");
    }
  }
  check_thousands();
  return false;
}

bool Rows::meets_conditions() const {
  return std::ranges::all_of(table_->kept_values_, [&](const auto& entry) {
    return std::ranges::count(entry.second, normalized_id(cell(entry.first))) > 0;
  });
}

bool Rows::is_marked_as_gap(int column) const {
  const std::string_view value = cell(column);
  if (value == "unavailable" || value == "unknown") return true;  // as Home Assistant writes
  if (table_->gap_marks_.empty()) return false;
  return std::ranges::count(table_->gap_marks_, lower_case(value)) > 0 ||
         std::ranges::count(table_->gap_numbers_, parse_number(value)) > 0;
}

bool Rows::split_next() {
  if (!splitter_.next()) return false;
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
  return true;
}

bool Rows::repeats_header() const {
  if (table_->header_line == 0) return false;
  for (int column = 0; column < table_->columns; ++column) {
    if (cell(column) != table_->header[column]) return false;
  }
  return true;
}

bool Rows::reorders_header() const {
  if (table_->header_line == 0 || sure_cells_ < table_->margin + table_->header.size())
    return false;
  const auto cells = std::span(splitter_.cells()).subspan(table_->margin, table_->columns);
  return std::ranges::count(table_->header, cells.back()) > 0 &&
         std::ranges::any_of(cells, is_word) &&
         std::is_permutation(cells.begin(), cells.end(), table_->header.begin());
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

double Rows::count(int column) {
  const std::string_view value = present(column);
  if (!may_group_thousands(value)) return number(column);
  if (value.ends_with("000")) {
    fail(place(), "the mark in {} may separate decimals or thousands; write counts as plain digits",
         excerpt(value));
  }
  return std::round(1000 * *parse_number(value));
}

double Rows::ratio(int column) {
  std::string_view value = present(column);
  if (is_percentage_.first != column) {
    const std::string stated = table_->keys.peek("unit").value_or(table_->name(column));
    is_percentage_ = {column,
                      stated.find('%') != std::string::npos || has_word(stated, "percent pct")};
    if (is_percentage_.second) table_->keys.take("unit");
  }
  bool is_percent = is_percentage_.second;
  if (value.ends_with('%')) {
    value = trimmed(value.substr(0, value.size() - 1));
    is_percent = true;
  }
  const double ratio = number_in(value, column) / (is_percent ? 100 : 1);
  if (ratio < 0 || ratio > 1) {
    fail(place(),
         "{} in {} is not a ratio from 0 to 1; a percentage needs a % there or in the header, or "
         "unit = \"%\"",
         excerpt(cell(column)), table_->describe(column));
  }
  return ratio;
}

double Rows::number_in(std::string_view cell, int column) {
  std::optional<double> value = parse_number(cell);
  const std::optional<std::string> ungrouped = value ? std::nullopt : without_grouping(cell);
  if (ungrouped) value = parse_number(*ungrouped);
  if (!value || !std::isfinite(*value)) {
    fail(place(), "{} in {} is not {}", excerpt(cell), table_->describe(column),
         value ? "finite" : "a number");
  }
  note_decimal_mark(ungrouped ? std::string_view(*ungrouped) : cell);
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
