// Tables with one node per row: positions, colours and parents.
#include <algorithm>
#include <cmath>

#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/text_file.hpp"

namespace wsnsim::files {
namespace {

struct PositionColumns {
  std::optional<int> id;
  std::vector<int> axes;
};

PositionColumns named_position_columns(const Table& table) {
  const auto x = table.find(Role::x);
  const auto y = table.find(Role::y);
  if (!x || !y) {
    fail({table.file, table.header_line},
         "expected columns named x and y, in metres, and perhaps id and z");
  }
  PositionColumns columns{std::nullopt, {*x, *y}};
  if (const auto z = table.find(Role::z)) columns.axes.push_back(*z);
  const auto is_axis = [&](int column) { return std::ranges::count(columns.axes, column) > 0; };
  const auto named = std::ranges::find(table.header, std::optional(Role::id), role_of);
  if (named != table.header.end()) {
    columns.id = named - table.header.begin();
  } else if (!is_axis(0)) {
    columns.id = 0;
  }
  for (int column = 0; column < table.columns; ++column) {
    if (column == columns.id || is_axis(column)) continue;
    warn({table.file, table.header_line}, "ignored {}", table.describe(column));
  }
  return columns;
}

PositionColumns position_columns(const Table& table) {
  if (table.header_line != 0 || (table.find(Role::x) && table.find(Role::y))) {
    return named_position_columns(table);
  }
  if (table.columns == 2) return {std::nullopt, {0, 1}};
  if (table.columns == 3) return {0, {1, 2}};
  if (table.columns == 4) return {0, {1, 2, 3}};
  fail({table.file, table.body_line},
       "has {} columns; expected id, x, y and perhaps z, or a header that names them",
       table.columns);
}

}  // namespace

Site read_positions(const std::string& path) {
  const std::string text = read_text_file(path);
  const Table table(text, {path, 1});
  const auto [id_column, axes] = position_columns(table);
  Roster roster;
  Site site;
  for (Rows rows(table); rows.next();) {
    const std::string id =
        id_column ? rows.id(*id_column) : std::to_string(site.positions.size() + 1);
    if (table.header_line == 0 && table.columns == 3) {
      const bool is_fraction = id.find_first_of(".,") != std::string::npos && parse_number(id);
      if (is_fraction || roster.find(id)) {
        fail(rows.place(), "the id {} is {}; if the columns are x, y and z, say so in a header",
             excerpt(id), is_fraction ? "a fraction" : "listed twice");
      }
    }
    if (const std::string lower = lower_case(id); lower == "total" || lower == "sum") {
      fail(rows.place(), "{} is a spreadsheet's total, not a node; remove the row", excerpt(id));
    }
    roster.add_new(id, rows.place());
    Position& position = site.positions.emplace_back();
    for (std::size_t axis = 0; axis < axes.size(); ++axis) position[axis] = rows.number(axes[axis]);
  }
  site.ids = roster.ids();
  return site;
}

Site read_colors(const std::string& path) {
  const std::string text = read_text_file(path);
  const Table table(text, {path, 1});
  const auto named_id = table.find(Role::id);
  const auto named_color = table.find(Role::color);
  if (table.columns != 2 && !(named_id && named_color)) {
    fail({path, table.body_line}, "has {} columns; expected a node and its colour", table.columns);
  }
  const int color_column = named_color.value_or(named_id == 1 ? 0 : 1);
  const int id_column = named_id.value_or(1 - color_column);
  Roster roster;
  Site site;
  for (Rows rows(table); rows.next();) {
    roster.add_new(rows.id(id_column), rows.place());
    const auto color = as_color(rows.number(color_column));
    if (!color) {
      fail(rows.place(), "the colour {} is not an integer of at most 9 digits",
           excerpt(rows.cell(color_column)));
    }
    site.colors.push_back(*color);
  }
  site.ids = roster.ids();
  return site;
}

std::vector<ParentRow> read_parents(const std::string& path) {
  const std::string text = read_text_file(path);
  const Table table(text, {path, 1});
  const auto named_id = table.find(Role::id);
  const auto named_parent = table.find(Role::parent);
  if (table.columns != 2 && !(named_id && named_parent)) {
    fail({path, table.body_line},
         "has {} columns; expected a node and its parent, or a header that names them",
         table.columns);
  }
  const int parent_column = named_parent.value_or(named_id == 1 ? 0 : 1);
  const int id_column = named_id.value_or(1 - parent_column);
  Roster roster;
  std::vector<ParentRow> listed;
  for (Rows rows(table, ShortRows::admit); rows.next();) {
    roster.add_new(rows.id(id_column), rows.place());
    const bool has_parent = !is_missing(rows.cell(parent_column));
    listed.push_back(
        {rows.place().line, rows.id(id_column), has_parent ? rows.id(parent_column) : ""});
  }
  return listed;
}

std::optional<int> as_color(double value) {
  if (value != std::trunc(value) || std::abs(value) >= 1e9) return std::nullopt;
  return static_cast<int>(value);
}

}  // namespace wsnsim::files
