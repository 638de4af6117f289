// Adjacency matrices, as text or in a binary file.
#include <algorithm>
#include <set>

#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

// Every entry off the diagonal that is not zero is an edge.
class AdjacencyEntries {
 public:
  void add(int row, int column, double value, Place place) {
    if (value < 0) {
      fail(place, "the entry in row {}, column {} is {}; an adjacency matrix has none below 0",
           row + 1, column + 1, value);
    }
    if (value == 0 || row == column) return;
    weighted_ |= value != 1;
    (row < column ? upper_ : lower_).push_back({std::min(row, column), std::max(row, column)});
    check_link_count(upper_.size() + lower_.size(), place);
  }

  NetworkDraft finish(std::vector<std::string> ids, Place place) && {
    if (weighted_) warn(place, "took every entry above 0 for an edge, and ignored its weight");
    std::ranges::sort(upper_);
    std::ranges::sort(lower_);
    if (upper_ != lower_) {
      if (!upper_.empty() && !lower_.empty()) {
        warn(place, "the matrix is not symmetric; took an entry in either direction for an edge");
      }
      upper_.insert(upper_.end(), lower_.begin(), lower_.end());
    }
    return {{std::move(ids)}, std::move(upper_)};
  }

 private:
  std::vector<Edge> upper_;
  std::vector<Edge> lower_;
  bool weighted_ = false;
};

void check_square(std::int64_t rows, std::int64_t columns, Place place) {
  if (rows != columns) {
    fail(place, "has {} rows and {} columns; an adjacency matrix is square", rows, columns);
  }
  check_node_count(rows, place);
}

}  // namespace

bool is_labelled_matrix(const Table& table) {
  if (table.columns < 3) return false;
  Rows rows(table, ShortRows::admit);
  if (table.header_line == 0) rows.next();  // ids that are numbers make no header
  std::vector<std::string> labels(table.columns);
  for (int column = 0; column < table.columns; ++column) {
    labels[column] =
        normalized_id(table.header_line == 0 ? rows.cell(column) : table.header[column]);
  }
  if (parse_number(labels.front())) return false;
  for (int column = 1; column < table.columns; ++column) {
    if (!rows.next() || lower_case(normalized_id(rows.cell(0))) != lower_case(labels[column]))
      return false;
  }
  // A symmetric matrix with a bad first entry gets this far too.
  return !rows.next() && std::set(labels.begin() + 1, labels.end()).size() == labels.size() - 1;
}

NetworkDraft read_adjacency(const Table& table) {
  const Place place{table.file};
  const int first = is_labelled_matrix(table) ? 1 : 0;
  const int nodes = table.columns - first;
  if (first == 0) check_square(table.count_rows(), nodes, place);

  Rows rows(table);
  if (first == 1 && table.header_line == 0) rows.next();
  Roster roster;
  AdjacencyEntries entries;
  for (int row = 0; rows.next(); ++row) {
    if (first == 1) {
      roster.add_new(rows.id(0), rows.place());
    } else if (table.header_line != 0) {
      const Place header{table.file, table.header_line};
      if (table.header[row].empty()) fail(header, "column {} has no node's id", row + 1);
      roster.add_new(normalized_id(table.header[row]), header);
    } else {
      roster.add(std::to_string(row + 1), place);
    }
    for (int column = 0; column < nodes; ++column) {
      entries.add(row, column, rows.number(first + column), rows.place());
    }
  }
  return std::move(entries).finish(roster.ids(), place);
}

NetworkDraft read_adjacency(const Source& array) {
  const Place place{array.name};
  int nodes = 0;
  AdjacencyEntries entries;
  const auto shape = [&](std::int64_t rows, std::int64_t columns) {
    check_square(rows, columns, place);
    nodes = rows;
  };
  const auto nonzero = [&](int row, int column, double value) {
    entries.add(row, column, value, place);
  };
  read_array(array, {shape, nonzero});
  return std::move(entries).finish(counted_ids(nodes), place);
}

}  // namespace wsnsim::files
