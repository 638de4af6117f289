#include "wsnsim/algorithms/problems/samples.hpp"

#include <numeric>
#include <string_view>
#include <unordered_map>

#include <fmt/format.h>

#include "wsnsim/sim/core/dependent_default.hpp"
#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/sim/core/logging.hpp"

namespace wsnsim::problems {
namespace {

// The solvers square the data, and multiply such squares.
constexpr double kLargestValue = 1e50;

std::optional<std::string> text_if_given(const Parameters& parameters, std::string_view key) {
  if (!parameters.has(key)) return std::nullopt;
  return parameters.text(key);
}

void require_companion(const Parameters& parameters, const char* key, const char* companion) {
  if (parameters.has(key) && !parameters.has(companion)) {
    throw ParameterError(key, fmt::format("needs `{}` too", companion));
  }
}

Vector as_labels(const Vector& values) {
  const auto all_one_or = [&](double other) {
    return (values.array() == 1 || values.array() == other).all();
  };
  if (all_one_or(-1)) return values;
  if (all_one_or(0)) return 2 * values.array() - 1;
  throw ParameterError("vector", "expected labels of two classes: -1 and 1, or 0 and 1");
}

Dataset read_matrix_and_vector(const Parameters& parameters, Response response) {
  Dataset dataset{.features = read_matrix(parameters.text("matrix")),
                  .response = read_vector(parameters.text("vector"))};
  if (dataset.response.size() != dataset.features.rows()) {
    throw ParameterError("vector",
                         fmt::format("has {} values; expected {}, one per row of `matrix`",
                                     dataset.response.size(), dataset.features.rows()));
  }
  if (response == Response::label) dataset.response = as_labels(dataset.response);
  return dataset;
}

void check_contents(const Dataset& dataset, const char* key) {
  const Matrix& features = dataset.features;
  if (features.size() == 0 || features.cols() > limits::kDimension) {
    throw ParameterError(key, fmt::format("has {} rows of {} features; expected at least one row "
                                          "of 1 to {}",
                                          features.rows(), features.cols(), limits::kDimension));
  }
  if ((features.array().abs() > kLargestValue).any() ||
      (dataset.response.array().abs() > kLargestValue).any()) {
    throw ParameterError(key, fmt::format("has values beyond {}; rescale them", kLargestValue));
  }
}

// By row; -1 for one that is dropped.
std::vector<int> owning_nodes(const Dataset& dataset, const std::vector<std::string>& node_ids,
                              bool drops) {
  std::unordered_map<std::string_view, int> node_of;
  for (const std::string& id : node_ids) node_of.emplace(id, static_cast<int>(node_of.size()));
  std::vector<int> owners(dataset.features.rows(), 0);
  std::size_t incomplete = 0, foreign = 0;
  for (Index row = 0; row < std::ssize(owners); ++row) {
    if (drops && dataset.features.row(row).hasNaN()) {
      owners[row] = -1;
      ++incomplete;
    } else if (!dataset.owners.empty()) {
      const auto found = node_of.find(dataset.owners[row]);
      if (found == node_of.end() && !drops) {
        throw ParameterError(
            "node_column",
            fmt::format("data row {} belongs to '{}', which is not in the network, "
                        "or was cut from it; missing = \"drop\" leaves out such rows",
                        row + 1, dataset.owners[row]));
      }
      owners[row] = found != node_of.end() ? found->second : -1;
      foreign += found == node_of.end();
    }
  }
  if (incomplete + foreign == owners.size()) {
    throw ParameterError("data",
                         "has no complete row of any node in the network; `ignore` leaves out a "
                         "column that is empty");
  }
  warn_of_dropped_rows(dataset, incomplete, foreign);
  if (!dataset.owners.empty()) return owners;
  const std::vector<Index> starts =
      even_starts(owners.size() - incomplete, static_cast<int>(node_ids.size()));
  Index dealt = 0;
  for (int& owner : owners) {
    if (owner == 0)
      owner = static_cast<int>(std::ranges::upper_bound(starts, dealt++) - starts.begin()) - 1;
  }
  return owners;
}

}  // namespace

MatrixView Samples::features_of(int node) const {
  return {features.data() + starts[node] * features.rows(), features.rows(), count(node)};
}

VectorView Samples::response_of(int node) const {
  return {response.data() + starts[node], count(node)};
}

Samples Samples::pooled(std::span<const int> members) const {
  Index total = 0;
  for (const int node : members) total += count(node);
  Samples pool{.features = Matrix(features.rows(), total),
               .response = Vector(response.size() > 0 ? total : 0),
               .starts = {0, total}};
  Index next = 0;
  for (const int node : members) {
    pool.features.middleCols(next, count(node)) = features_of(node);
    if (response.size() > 0) pool.response.segment(next, count(node)) = response_of(node);
    next += count(node);
  }
  return pool;
}

std::vector<Index> even_starts(Index count, int nodes) {
  std::vector<Index> starts(nodes + 1);
  for (Index node = 0; node <= nodes; ++node) {
    starts[node] = node * (count / nodes) + std::min(node, count % nodes);
  }
  return starts;
}

std::vector<Parameter> table_keys(const std::string& contents) {
  return with_table_keys(
      {Parameter::path("data", "a table with " + contents).optional("generated"),
       Parameter::text("node_column", "the column of `data` with the id of each row's node")
           .optional("rows are dealt in order"),
       Parameter::names("features", "the columns of `data` to use, by name or by number from 1")
           .optional("all others"),
       Parameter::names("ignore", "columns of `data` to leave out").optional("none"),
       with_default(
           Parameter::choice("missing", "what to do with a row of `data` that lacks a value",
                             {"error", "drop"}),
           "error; a log's are dropped", [](const Parameters& problem) -> std::optional<Value> {
             if (!problem.has("data")) return std::nullopt;
             return problem.has("period_s") ? "drop" : "error";
           })});
}

std::vector<Parameter> sample_file_keys(Response response) {
  const std::string responses = response == Response::label ? "class labels" : "responses";
  return joined(
      {table_keys("one sample per row: the features and the " + responses),
       {Parameter::text("target", "the column of `data` with the " + responses +
                                      ", by name or by number from 1")
            .optional("the last column"),
        Parameter::path("matrix", "the matrix A, in place of `data`").optional("generated"),
        Parameter::path("vector", "the " + responses + ", one per row of `matrix`")
            .optional("generated")}});
}

std::vector<Parameter> joined(std::initializer_list<std::vector<Parameter>> lists) {
  std::vector<Parameter> all;
  for (const auto& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

std::optional<Dataset> read_files(const Parameters& parameters, Response response,
                                  const std::vector<Parameter>& generator) {
  const bool table = parameters.has("data");
  if (table && (parameters.has("matrix") || parameters.has("vector"))) {
    throw ParameterError("data", "give either `data`, or `matrix` and `vector`");
  }
  require_companion(parameters, "matrix", "vector");
  require_companion(parameters, "vector", "matrix");
  for (const char* key : {"target", "node_column", "features", "ignore", "missing"})
    require_companion(parameters, key, "data");
  const TableKeys keys(parameters);
  for (const auto& entry : keys.values())
    require_companion(parameters, entry.first.c_str(), "data");
  if (parameters.has("matrix") && parameters.has("period_s"))
    throw ParameterError("period_s",
                         "needs generated data, or a table in `data` with a column of times");
  if (parameters.has("period_s") && text_if_given(parameters, "missing") == "error")
    throw ParameterError("missing",
                         "cannot be \"error\" for a log, whose gaps are always passed over");
  if (!table && !parameters.has("matrix")) return std::nullopt;

  const char* source = table ? "data" : "matrix";
  for (const Parameter& key : generator) {
    if (parameters.given(key.name)) {
      throw ParameterError(
          key.name, fmt::format("applies only to generated data; remove it or `{}`", source));
    }
  }
  Dataset dataset = table ? read_dataset({.source = parameters.text("data"),
                                          .response = response,
                                          .target = text_if_given(parameters, "target"),
                                          .node_column = text_if_given(parameters, "node_column"),
                                          .features = parameters.names("features"),
                                          .ignore = parameters.names("ignore"),
                                          .is_timed = parameters.has("period_s"),

                                          .takes_gaps = drops_rows(parameters),
                                          .has_keys = true,
                                          .keys = keys})
                          : read_matrix_and_vector(parameters, response);
  keys.refuse_untaken();
  check_contents(dataset, source);
  return dataset;
}

bool drops_rows(const Parameters& parameters) {
  return text_if_given(parameters, "missing") == "drop";
}

void warn_of_dropped_rows(const Dataset& dataset, std::size_t incomplete, std::size_t foreign) {
  const auto warn = [&](std::size_t dropped, const char* reason) {
    if (dropped == 0) return;
    warn_once(fmt::format("problem.data: dropped {} of {} rows, {}", dropped,
                          dataset.features.rows() + dataset.rows_left_out, reason));
  };
  warn(incomplete + dataset.rows_left_out, "which lack a value");
  warn(foreign, "whose nodes are not in the network");
}

Samples deal_rows(const Dataset& dataset, const std::vector<std::string>& node_ids, bool drops) {
  const std::vector<int> owners = owning_nodes(dataset, node_ids, drops);
  std::vector<Index> starts(node_ids.size() + 1, 0);
  for (const int node : owners) starts[node + 1] += node >= 0;
  const auto counts = std::span(starts).subspan(1);
  if (const auto first = std::ranges::find(counts, 0);
      first != counts.end() && !dataset.owners.empty()) {
    warn_once(fmt::format("node_column gives no rows to {} of {} nodes, the first being '{}'",
                          std::ranges::count(counts, 0), node_ids.size(),
                          node_ids[first - counts.begin()]));
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Samples samples{.features = Matrix(dataset.features.cols(), starts.back()),
                  .response = Vector(dataset.response.size() > 0 ? starts.back() : 0),
                  .starts = starts};
  for (Index row = 0; row < dataset.features.rows(); ++row) {
    if (owners[row] < 0) continue;
    const Index place = starts[owners[row]]++;
    samples.features.col(place) = dataset.features.row(row);
    if (dataset.response.size() > 0) samples.response(place) = dataset.response(row);
  }
  return samples;
}

DataTable table_by_node(std::string name, const std::string& prefix, const Matrix& values,
                        std::span<const Index> starts) {
  DataTable table{std::move(name), {"node"}, Matrix(values.cols(), 1 + values.rows())};
  for (Index entry = 1; entry <= values.rows(); ++entry)
    table.columns.push_back(prefix + std::to_string(entry));
  table.rows.rightCols(values.rows()) = values.transpose();
  for (Index row = 0; row < values.cols(); ++row)
    table.rows(row, 0) = static_cast<double>(
        starts.empty() ? row : std::ranges::upper_bound(starts, row) - starts.begin() - 1);
  return table;
}

Samples signed_by_label(Samples samples) {
  samples.is_signed = true;
  samples.features.array().rowwise() *= samples.response.array().transpose();
  return samples;
}

}  // namespace wsnsim::problems
