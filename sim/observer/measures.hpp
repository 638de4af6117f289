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

// The share of its life that a node's radio was on, waking included.
inline std::optional<double> duty_cycle_of(const NodeOutcome& node) {
  const double on_s = node.time_s.tx + node.time_s.rx + node.time_s.listen;
  if (on_s + node.time_s.sleep == 0) return std::nullopt;
  return on_s / (on_s + node.time_s.sleep);
}

}  // namespace wsnsim
