// Thins a network to its best links, from what a node and its neighbours know of their own. A link
// is dropped if a detour of up to three better links joins its ends. Both ends see the same
// detours, and the best spanning tree has none, so the network stays connected. This extends XTC
// (Wattenhofer and Zollinger 2004) by one hop.
#pragma once

#include <span>
#include <vector>

#include "wsnsim/algorithms/setup/link_quality.hpp"
#include "wsnsim/sim/node.hpp"

namespace wsnsim {

// One node's links, by Neighbor.
struct LinkTable {
  std::vector<int> addresses{};  // ascending
  std::vector<int> costs{};
};

// Low for a link that delivers well, and whose ends have few neighbours in common: such a link
// reaches far, and so keeps the network's paths short.
int link_cost(std::span<const int> neighbors, std::span<const int> other_neighbors,
              double delivery);

std::vector<Neighbor> links_without_detour(int address, const LinkTable& own,
                                           std::span<const LinkTable* const> of_neighbors);

// What the nodes would keep. `qualities` are by link.
Graph thinned(const Graph& graph, std::span<const LinkQuality> qualities);
std::vector<Neighbor> places_kept(const Graph& graph, const Graph& thinned, int node);

}  // namespace wsnsim
