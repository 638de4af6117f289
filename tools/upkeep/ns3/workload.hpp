// All that ns-3 and wsnsim are told in a comparison: where the nodes stand, how signals fade, and
// the nanosecond at which each frame is handed to its MAC.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "wsnsim/sim/core/network.hpp"
#include "wsnsim/sim/core/time.hpp"

namespace wsnsim::validation {

// wsnsim's default path loss, without shadowing.
inline constexpr double kReferenceLossDb = 55;
inline constexpr double kPathLossExponent = 2.4;
// What lr-wpan has built in: its transmit power, and thermal noise at 290 K in five 1 MHz bands.
inline constexpr double kTxDbm = 0;
inline const double kNoiseDbm = 10 * std::log10(1.3803e-23 * 290 * 5e6) + 30;

// The standard's first attempt and three retries. A busy channel uses one up too.
inline constexpr int kAttempts = 4;

struct Case {
  int nodes;
  int columns;  // of the square lattice that the nodes fill row by row
  double spacing_m;
  double range_m;   // within which a broadcast is meant to arrive
  int frame_bytes;  // of the MAC frame
  int frames;       // of all nodes together
  double load;      // airtime offered per second by the best-connected node and its neighbours
  std::uint64_t seed;
  bool unicast = false;
};

struct Workload {
  std::vector<Position> positions;
  std::vector<std::vector<int>> neighbors;  // by node, ascending
  std::vector<std::vector<Time>> arrivals;  // by node, ascending: a Poisson process
  int frame_bytes;
  std::uint64_t seed;  // for the simulator's own backoffs and bit errors
  bool unicast;        // each frame is for one neighbour, which acknowledges it

  int receiver(int node, std::size_t arrival) const {
    return neighbors[node][arrival % neighbors[node].size()];
  }
};

Workload make_workload(const Case& chosen);

struct Counts {
  std::int64_t sent = 0;      // data frames that got on the air
  std::int64_t received = 0;  // by those they were meant for, without duplicates
  double wall_s = 0;
};

// Plays it until all queues are empty. Each of the two programs has its own definition.
Counts play(const Workload& workload);

}  // namespace wsnsim::validation
