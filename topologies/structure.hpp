// Parts, distances, colours, trees and hosts of a graph. None of it is quadratic in the nodes.
#pragma once

#include <span>
#include <vector>

#include "wsnsim/sim/core/network.hpp"

namespace wsnsim {

// Each part's nodes ascend. The largest part is first; equal ones go by their first node.
std::vector<std::vector<int>> components(const Graph& graph);

// The rest are for connected graphs.

std::vector<int> hops_from(const Graph& graph, int start);

// From two searches: at least half the diameter, and usually all of it.
int estimate_diameter(const Graph& graph);

// The bounds meet unless that would take minutes, as on a very long cycle.
struct DiameterBounds {
  int at_least;
  int at_most;
};
DiameterBounds bound_diameter(const Graph& graph);

// From 0: the site's own colours in their order, or else a greedy colouring, which needs two on a
// bipartite graph.
std::vector<int> coloring(const Network& network);

struct SpanningTree {
  std::vector<int> parent;  // -1 at the root
  std::vector<int> depth;
  std::vector<int> subtree_nodes;
};
// The cheapest paths to the root, at these positive costs by link. Of equally good parents a node
// takes its first, so with equal costs the tree is breadth-first.
SpanningTree cheapest_path_tree(const Graph& graph, int root, std::span<const int> link_costs);
// A node from which the parents do not lead to a root has the depth -1.
SpanningTree tree_of(std::vector<int> parents);

// In order of choice: each is the node of highest degree that is neither a host nor next to one,
// with ties to the first (Ma, Nikolakopoulos and Giannakis 2018).
std::vector<int> greedy_hosts(const Graph& graph, int at_most);

}  // namespace wsnsim
