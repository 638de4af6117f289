#include "wsnsim/tools/upkeep/ns3/workload.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/uniform_int_distribution.hpp>

#include "wsnsim/sim/radio/ieee802154.hpp"

namespace wsnsim::validation {

Workload make_workload(const Case& chosen) {
  Workload workload{.positions = {},
                    .neighbors = std::vector<std::vector<int>>(chosen.nodes),
                    .arrivals = std::vector<std::vector<Time>>(chosen.nodes),
                    .frame_bytes = chosen.frame_bytes,
                    .seed = chosen.seed,
                    .unicast = chosen.unicast};
  std::size_t max_degree = 0;
  for (int node = 0; node < chosen.nodes; ++node) {
    const auto [row, column] = std::div(node, chosen.columns);
    const Position here{column * chosen.spacing_m, row * chosen.spacing_m, 0};
    for (int other = 0; other < node; ++other) {
      const Position& there = workload.positions[other];
      if (std::hypot(here[0] - there[0], here[1] - there[1]) > chosen.range_m) continue;
      workload.neighbors[node].push_back(other);
      workload.neighbors[other].push_back(node);
    }
    workload.positions.push_back(here);
  }
  for (const auto& neighbors : workload.neighbors) {
    max_degree = std::max(max_degree, neighbors.size());
  }

  const double airtime_s = to_seconds(ieee802154::airtime(chosen.frame_bytes));
  const double node_frames_per_s = chosen.load / (static_cast<double>(max_degree + 1) * airtime_s);
  boost::random::mt19937_64 random(chosen.seed);
  boost::random::exponential_distribution<> gap_s(chosen.nodes * node_frames_per_s);
  const boost::random::uniform_int_distribution<> sender(0, chosen.nodes - 1);
  Time time = 0;
  for (int frame = 0; frame < chosen.frames; ++frame) {
    time += from_seconds(gap_s(random));
    workload.arrivals[sender(random)].push_back(time);
  }
  return workload;
}

}  // namespace wsnsim::validation
