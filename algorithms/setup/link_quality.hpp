// What a node knows of a link from finding its neighbours, and what that makes the link cost.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "wsnsim/sim/core/network.hpp"

namespace wsnsim {

// Addresses, degrees, counts and costs all fit this many bits.
inline constexpr int kSetupBits = 24;

struct LinkQuality {
  double out = 1;  // delivery ratios
  double back = 1;

  double worse() const { return std::min(out, back); }
  // The expected attempts until a frame is acknowledged, in sixteenths.
  int attempts_cost() const {
    constexpr double kMostAttempts = 1000;
    return static_cast<int>(std::lround(16 * std::min(1 / (out * back), kMostAttempts)));
  }
};

// By link. Without any ratings, all links are perfect. With some, a direction that has none is
// dead.
inline std::vector<LinkQuality> link_qualities(const Graph& graph,
                                               std::span<const Measurement> ratings) {
  std::vector qualities(graph.links(), ratings.empty() ? LinkQuality() : LinkQuality{0, 0});
  for (const Measurement& rating : ratings) {
    const int link = graph.find_link(rating.from, rating.to);
    if (link >= 0) qualities[link].out = qualities[graph.reverse(link)].back = *rating.delivery;
  }
  return qualities;
}

}  // namespace wsnsim
