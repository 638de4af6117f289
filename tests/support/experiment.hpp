// Runs a scenario's text in this process, with no results folder.
#pragma once

#include <string>
#include <vector>

#include "wsnsim/tools/results/records.hpp"

namespace wsnsim::test {

using Sets = std::vector<std::string>;

// `sets` are as for --set. Runs the first algorithm at the first point, tuning it if need be.
FinishedRun run_one(const std::string& scenario, const Sets& sets = {}, int repetition = 1);

Sets operator+(Sets sets, const Sets& more);

// A column that is kept by name. It must be there.
double measure(const Measures& measures, const std::string& name);

// The largest difference between two runs' estimates.
double largest_difference(const FinishedRun& a, const FinishedRun& b);

}  // namespace wsnsim::test
