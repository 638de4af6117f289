// Outcome is installed, and so cannot grow. Further columns go by their names.
#pragma once

#include <vector>

#include "wsnsim/sim/core/parameters.hpp"
#include "wsnsim/sim/outcome.hpp"

namespace wsnsim {

using Measures = Parameters::Values;

// Each vector is empty, or as long as the outcome's own.
struct DetailMeasures {
  std::vector<Measures> trace{};
  std::vector<Measures> nodes{};
};

struct RunOutcome : Outcome {
  Measures measures{};
  DetailMeasures details{};
};

}  // namespace wsnsim
