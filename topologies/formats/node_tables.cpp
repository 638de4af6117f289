// Tables with one node per row: positions, colours and parents.
#include <algorithm>
#include <cmath>

#include "wsnsim/sim/core/vector.hpp"
#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

struct PositionColumns {
  std::optional<int> id;
  std::vector<int> axes;
  bool are_named = false;
  std::optional<Coordinates> coordinates{};
};

bool has_roles(const Table& table, Role one, Role other) {
  return table.find(one) && table.find(other);
}

PositionColumns named_position_columns(const Table& table) {
  const bool in_degrees = !has_roles(table, Role::x, Role::y);
  const auto x = table.find(in_degrees ? Role::longitude : Role::x);
  const auto y = table.find(in_degrees ? Role::latitude : Role::y);
  if (!x || !y) {
    fail({table.file, table.header_line},
         "expected columns named x and y, in metres, or latitude and longitude, and perhaps id and "
         "z");
  }
  PositionColumns columns{std::nullopt, {*x, *y}, true};
  if (in_degrees) columns.coordinates = Coordinates::degrees;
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
  if (table.header_line != 0 || has_roles(table, Role::x, Role::y) ||
      has_roles(table, Role::latitude, Role::longitude)) {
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

NetworkDraft read_position_table(const Table& table) {
  const auto [id_column, axes, are_named, coordinates] = position_columns(table);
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
  return {.site = std::move(site), .coordinates = coordinates, .names_axes = are_named};
}

NetworkDraft read_position_matrix(const Source& array) {
  const Place place{array.name};
  Matrix values;
  const auto shape = [&](std::int64_t rows, std::int64_t columns) {
    const bool has_node_rows = columns >= 2 && columns <= 4;
    if (!has_node_rows && rows != 2 && rows != 3)
      fail(place, "has {} rows and {} columns; expected x, y and perhaps z for each node", rows,
           columns);
    check_node_count(std::max(rows, columns), place);
    values = Matrix::Zero(rows, columns);
  };
  read_array(array,
             {shape, [&](int row, int column, double value) { values(row, column) += value; }});
  if (values.cols() == 1 || values.cols() > 4 ||
      (values.rows() <= 3 && values.cols() > values.rows()))
    values.transposeInPlace();
  const int nodes = static_cast<int>(values.rows());
  const bool has_ids = values.cols() == 4 ||
                       (values.cols() == 3 && values.col(0) == Vector::LinSpaced(nodes, 1, nodes));
  Roster roster;
  NetworkDraft draft{.names_axes = false};
  for (int node = 0; node < nodes; ++node) {
    roster.add_new(normalized_id(fmt::format("{}", has_ids ? values(node, 0) : node + 1)), place);
    Position& position = draft.site.positions.emplace_back();
    for (int first = has_ids ? 1 : 0, at = first; at < values.cols(); ++at)
      position[at - first] = values(node, at);
  }
  if (has_ids) warn(place, "took the first column for the nodes' ids");
  draft.site.ids = roster.ids();
  return draft;
}

Site read_colors(const std::string& path) {
  const std::string text = open_text(path);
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
  const std::string text = open_text(path);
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
