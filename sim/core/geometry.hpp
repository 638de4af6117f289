// Distances between placed nodes.
#pragma once

#include <functional>
#include <span>

#include "wsnsim/sim/core/network.hpp"

namespace wsnsim {

double distance_m(const Position& a, const Position& b);

// Nodes exactly one range apart stay neighbours although 0.3 - 0.2 != 0.1 in binary.
inline bool is_within(double apart_m, double range_m) { return apart_m <= range_m * (1 + 1e-12); }

// Calls visit(a, b, distance) once for each pair at most `range_m` apart. At a given density the
// work is linear in the nodes.
void for_each_pair_within(std::span<const Position> positions, double range_m,
                          const std::function<void(int, int, double)>& visit);

}  // namespace wsnsim
