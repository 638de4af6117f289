#include "wsnsim/topologies/structure.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>
#include <ranges>

#include "wsnsim/topologies/igraph.hpp"

namespace wsnsim {
namespace {

// Fills in `hops` where it is -1 and reachable. Returns those nodes, nearest first.
std::vector<int> search(const Graph& graph, int start, std::vector<int>& hops) {
  std::vector<int> order{start};
  hops[start] = 0;
  for (std::size_t next = 0; next < order.size(); ++next) {
    const int node = order[next];
    for (const int neighbor : graph.neighbors(node)) {
      if (hops[neighbor] >= 0) continue;
      hops[neighbor] = hops[node] + 1;
      order.push_back(neighbor);
    }
  }
  return order;
}

std::vector<int> all_nodes(const Graph& graph) {
  std::vector<int> nodes(graph.nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

}  // namespace

std::vector<std::vector<int>> components(const Graph& graph) {
  std::vector<std::vector<int>> parts;
  std::vector<int> hops(graph.nodes(), -1);
  for (int node = 0; node < graph.nodes(); ++node) {
    if (hops[node] < 0) std::ranges::sort(parts.emplace_back(search(graph, node, hops)));
  }
  std::ranges::stable_sort(parts, std::greater(), &std::vector<int>::size);
  return parts;
}

std::vector<int> hops_from(const Graph& graph, int start) {
  std::vector<int> hops(graph.nodes(), -1);
  search(graph, start, hops);
  return hops;
}

int estimate_diameter(const Graph& graph) {
  const std::vector<int> hops = hops_from(graph, 0);
  const auto farthest = static_cast<int>(std::ranges::max_element(hops) - hops.begin());
  return std::ranges::max(hops_from(graph, farthest));
}

// Each search bounds every node's eccentricity (Takes and Kosters 2011). It starts in turn from the
// node that may be most remote and from the one that may be most central.
DiameterBounds bound_diameter(const Graph& graph) {
  const int searches_allowed = std::max(20, 500'000'000 / (graph.nodes() + graph.links()));
  std::vector<int> low(graph.nodes(), 0);
  std::vector<int> high(graph.nodes(), graph.nodes() - 1);
  std::vector<int> unsearched = all_nodes(graph);
  DiameterBounds bounds{0, graph.nodes() - 1};
  for (int round = 0; round < searches_allowed && bounds.at_least < bounds.at_most; ++round) {
    const int start = std::ranges::min(
        unsearched, {}, [&](int node) { return round % 2 == 0 ? -high[node] : low[node]; });
    std::erase(unsearched, start);
    const std::vector<int> hops = hops_from(graph, start);
    const int eccentricity = std::ranges::max(hops);
    for (int node = 0; node < graph.nodes(); ++node) {
      low[node] = std::max({low[node], hops[node], eccentricity - hops[node]});
      high[node] = std::min(high[node], eccentricity + hops[node]);
    }
    bounds = {std::ranges::max(low), std::ranges::max(high)};
  }
  return bounds;
}

std::vector<int> coloring(const Network& network) {
  if (network.site.colors.empty()) return igraph::greedy_colors(network.graph);
  std::vector<int> colors = network.site.colors;
  std::vector<int> used = colors;
  std::ranges::sort(used);
  used.erase(std::ranges::unique(used).begin(), used.end());
  for (int& color : colors)
    color = static_cast<int>(std::ranges::lower_bound(used, color) - used.begin());
  return colors;
}

SpanningTree cheapest_path_tree(const Graph& graph, int root, std::span<const int> link_costs) {
  std::vector<std::int64_t> costs(graph.nodes(), std::numeric_limits<std::int64_t>::max());
  std::vector<int> parents(graph.nodes(), -1);
  using Reached = std::pair<std::int64_t, int>;
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> frontier;
  for (frontier.emplace(costs[root] = 0, root); !frontier.empty();) {
    const auto [cost, node] = frontier.top();
    frontier.pop();
    if (cost > costs[node]) continue;
    for (int link = graph.first_link(node); link < graph.first_link(node + 1); ++link) {
      const int next = graph.target(link);
      const Reached offer{cost + link_costs[link], node};
      if (offer >= Reached(costs[next], parents[next])) continue;
      if (offer.first < costs[next]) frontier.emplace(offer.first, next);
      std::tie(costs[next], parents[next]) = offer;
    }
  }
  return tree_of(std::move(parents));
}

SpanningTree tree_of(std::vector<int> parents) {
  const auto nodes = static_cast<int>(parents.size());
  SpanningTree tree{std::move(parents), std::vector(nodes, -1), std::vector(nodes, 1)};
  std::vector<std::vector<int>> children(nodes);
  std::vector<int> order;
  for (int node = 0; node < nodes; ++node)
    (tree.parent[node] < 0 ? order : children[tree.parent[node]]).push_back(node);
  for (std::size_t next = 0; next < order.size(); ++next) {
    const int node = order[next];
    tree.depth[node] = tree.parent[node] < 0 ? 0 : tree.depth[tree.parent[node]] + 1;
    order.insert(order.end(), children[node].begin(), children[node].end());
  }
  for (const int node : std::views::reverse(order)) {
    if (tree.parent[node] >= 0) tree.subtree_nodes[tree.parent[node]] += tree.subtree_nodes[node];
  }
  return tree;
}

std::vector<int> greedy_hosts(const Graph& graph, int at_most) {
  std::vector<int> candidates = all_nodes(graph);
  std::ranges::stable_sort(candidates, std::greater(),
                           [&](int node) { return graph.degree(node); });
  std::vector<int> hosts;
  std::vector<bool> covered(graph.nodes());
  for (const int node : candidates) {
    if (std::ssize(hosts) == at_most) break;
    if (covered[node]) continue;
    hosts.push_back(node);
    for (const int neighbor : graph.neighbors(node)) covered[neighbor] = true;
  }
  return hosts;
}

}  // namespace wsnsim
