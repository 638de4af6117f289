// Whether a node's data and state can fit in its memory.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "wsnsim/algorithms/algorithm.hpp"
#include "wsnsim/sim/core/network.hpp"

namespace wsnsim {

// What an algorithm derives from, beside Algorithm, if it holds more than a few vectors.
class HoldsMore {
 public:
  virtual ~HoldsMore() = default;
  virtual double values_held(const Problem& problem, int nodes, bool at_sink) const = 0;
};

// A warning about the node that lacks the most, from a lower bound at 4 bytes a value.
std::optional<std::string> memory_warning(const Algorithm& algorithm, const AlgorithmKind& kind,
                                          const Problem& problem, const Network& network,
                                          std::span<const double> ram_bytes);

}  // namespace wsnsim
