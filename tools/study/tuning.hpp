// Finds the best values of the parameters that a scenario leaves to tuning.
#pragma once

#include "wsnsim/tools/study/single_run.hpp"

namespace wsnsim {

// Throws InputError for an objective that no run can have.
void check_objective(const Choice& tune);

// Adds a warning for each value that ends on the edge of its range.
TunedValues tune(Instance& instance, std::vector<std::string>& warnings,
                 bool forecasts = true);  // false only for the benchmark's baseline

}  // namespace wsnsim
