#include "wsnsim/algorithms/problems/readings.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "wsnsim/sim/core/logging.hpp"

namespace wsnsim::problems {
namespace {

bool names_all_nodes(const Dataset& dataset, const std::vector<std::string>& node_ids) {
  return std::ranges::all_of(node_ids, [&](const std::string& id) {
    return std::ranges::count(dataset.feature_names, id) > 0;
  });
}

// A square table without names has a row for each node.
bool has_column_for_each_node(const Dataset& dataset, const std::vector<std::string>& node_ids) {
  const Index nodes = std::ssize(node_ids);
  return dataset.owners.empty() &&
         (names_all_nodes(dataset, node_ids) ||
          (dataset.features.cols() == nodes && dataset.features.rows() != nodes));
}

Samples readings_by_column(const Dataset& dataset, const std::vector<std::string>& node_ids) {
  Samples samples{.features = {}, .starts = {0}};
  std::vector<double> values;
  for (const Index column : columns_of_nodes(dataset, node_ids)) {
    for (const double value : dataset.features.col(column)) {
      if (!std::isnan(value)) values.push_back(value);
    }
    samples.starts.push_back(std::ssize(values));
  }
  const std::size_t cells = dataset.features.rows() * node_ids.size();
  if (values.size() < cells)
    warn_once(fmt::format("problem.data: dropped {} of {} readings, which are missing",
                          cells - values.size(), cells));
  samples.features = MatrixView(values.data(), 1, std::ssize(values));
  return samples;
}

}  // namespace

std::vector<Index> columns_of_nodes(const Dataset& dataset,
                                    const std::vector<std::string>& node_ids) {
  const std::vector<std::string>& names = dataset.feature_names;
  const bool is_named = names_all_nodes(dataset, node_ids);
  if (!is_named && dataset.features.cols() != std::ssize(node_ids)) {
    throw ParameterError(
        "data",
        fmt::format("has {} columns of readings for {} nodes; expected one for each node, or "
                    "a column of ids in `node_column`; `features` lists the columns to use",
                    dataset.features.cols(), node_ids.size()));
  }
  if (is_named && names.size() > node_ids.size()) {
    const auto spare = std::ranges::find_if(
        names, [&](const std::string& name) { return std::ranges::count(node_ids, name) == 0; });
    if (spare != names.end())
      warn_once(fmt::format(
          "problem.data: left out the columns that name no node, the first being '{}'", *spare));
  } else if (!is_named && std::ranges::find_first_of(names, node_ids) != names.end()) {
    throw ParameterError(
        "data", "only some of its columns are named after nodes; name them all so, or none");
  }
  std::vector<Index> columns;
  columns.reserve(node_ids.size());
  for (const std::string& id : node_ids)
    columns.push_back(is_named ? std::ranges::find(names, id) - names.begin()
                               : std::ssize(columns));
  return columns;
}

Samples mean_readings(const Dataset& dataset, const std::vector<std::string>& node_ids,
                      bool drops_rows) {
  const bool is_wide = has_column_for_each_node(dataset, node_ids);
  const Samples all =
      is_wide ? readings_by_column(dataset, node_ids) : deal_rows(dataset, node_ids, drops_rows);
  Samples means{.features = Matrix(all.features.rows(), all.nodes()),
                .starts = even_starts(all.nodes(), all.nodes())};
  Index fewest = all.count(0), most = fewest;
  for (int node = 0; node < all.nodes(); ++node) {
    if (all.count(node) == 0) {
      throw ParameterError(
          "data", fmt::format("has {} rows for {} nodes, and no reading of node '{}'; expected "
                              "a row or a column for each node, as `node_column`, `features` and "
                              "`ignore` choose them",
                              dataset.features.rows(), all.nodes(), node_ids[node]));
    }
    means.features.col(node) = all.features_of(node).rowwise().mean();
    fewest = std::min(fewest, all.count(node));
    most = std::max(most, all.count(node));
  }
  if (!is_wide && dataset.owners.empty() && most > 1) {
    warn_once(fmt::format(
        "problem.data: dealt {} rows to {} nodes in order; `node_column` names each row's "
        "node, and a table with a column for each node has {} columns, not {}",
        all.features.cols(), all.nodes(), all.nodes(), all.features.rows()));
  }
  if (fewest < most) {
    warn_once(fmt::format(
        "problem.data: the nodes have {} to {} readings; each node's mean counts the same", fewest,
        most));
  }
  return means;
}

}  // namespace wsnsim::problems
