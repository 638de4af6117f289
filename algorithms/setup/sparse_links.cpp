#include "wsnsim/algorithms/setup/sparse_links.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace wsnsim {
namespace {

// The ends break ties, so that all nodes put all links in the same order.
using LinkOrder = std::tuple<int, int, int>;

LinkOrder order_of(int address, const LinkTable& table, std::size_t link) {
  const int other = table.addresses[link];
  return {table.costs[link], std::min(address, other), std::max(address, other)};
}

}  // namespace

int link_cost(std::span<const int> neighbors, std::span<const int> other_neighbors,
              double delivery) {
  const auto common = std::ranges::count_if(
      neighbors, [&](int node) { return std::ranges::binary_search(other_neighbors, node); });
  const double cost = 100 * static_cast<double>(1 + common) / (delivery * delivery);
  return static_cast<int>(std::min(cost, std::ldexp(1.0, kSetupBits) - 1));
}

std::vector<Neighbor> links_without_detour(int address, const LinkTable& own,
                                           std::span<const LinkTable* const> of_neighbors) {
  // By address: the worst link on the best path there of one or two hops.
  std::map<int, LinkOrder> reach;
  const auto offer = [&](int node, const LinkOrder& worst) {
    LinkOrder& best = reach.try_emplace(node, worst).first->second;
    best = std::min(best, worst);
  };
  for (std::size_t first = 0; first < own.addresses.size(); ++first) {
    const LinkOrder hop = order_of(address, own, first);
    offer(own.addresses[first], hop);
    const LinkTable& next = *of_neighbors[first];
    for (std::size_t second = 0; second < next.addresses.size(); ++second) {
      offer(next.addresses[second], std::max(hop, order_of(own.addresses[first], next, second)));
    }
  }

  std::vector<Neighbor> kept;
  for (Neighbor j = 0; j < std::ssize(own.addresses); ++j) {
    const LinkTable& theirs = *of_neighbors[j];
    bool detour = false;
    for (std::size_t last = 0; last < theirs.addresses.size() && !detour; ++last) {
      detour = std::max(reach.at(theirs.addresses[last]),
                        order_of(own.addresses[j], theirs, last)) < order_of(address, own, j);
    }
    if (!detour) kept.push_back(j);
  }
  return kept;
}

Graph thinned(const Graph& graph, std::span<const LinkQuality> qualities) {
  std::vector<LinkTable> tables(graph.nodes());
  for (int link = 0; link < graph.links(); ++link) {
    const int node = graph.source(link), other = graph.target(link);
    tables[node].addresses.push_back(other);
    tables[node].costs.push_back(
        link_cost(graph.neighbors(node), graph.neighbors(other), qualities[link].worse()));
  }
  std::vector<Edge> edges;
  for (int node = 0; node < graph.nodes(); ++node) {
    std::vector<const LinkTable*> of_neighbors;
    for (const int neighbor : graph.neighbors(node)) of_neighbors.push_back(&tables[neighbor]);
    for (const Neighbor j : links_without_detour(node, tables[node], of_neighbors))
      edges.push_back({node, graph.neighbors(node)[j]});
  }
  return {graph.nodes(), std::move(edges)};
}

std::vector<Neighbor> places_kept(const Graph& graph, const Graph& thinned, int node) {
  std::vector<Neighbor> places;
  for (const int other : thinned.neighbors(node))
    places.push_back(graph.find_link(node, other) - graph.first_link(node));
  return places;
}

}  // namespace wsnsim
