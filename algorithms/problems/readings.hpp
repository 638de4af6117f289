// Sensors' readings, of which each node may have many.
#pragma once

#include "wsnsim/algorithms/problems/samples.hpp"

namespace wsnsim::problems {

// Of a table with a column for each node: each node's column, by its name or else in order. Throws
// ParameterError.
std::vector<Index> columns_of_nodes(const Dataset& dataset,
                                    const std::vector<std::string>& node_ids);

// Each node's mean, from a table with rows or with a column for each. Passes over gaps.
Samples mean_readings(const Dataset& dataset, const std::vector<std::string>& node_ids,
                      bool drops_rows);

}  // namespace wsnsim::problems
