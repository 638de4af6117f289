// The classical random graphs, drawn by igraph.
#include <cmath>

#include <fmt/core.h>

#include "wsnsim/sim/core/catalogue.hpp"
#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/topologies/igraph.hpp"
#include "wsnsim/topologies/topology.hpp"

namespace wsnsim {
namespace {

NetworkDraft make_erdos_renyi(const Parameters& parameters, TopologyContext& context) {
  const std::int64_t nodes = parameters.integer("nodes");
  const std::int64_t pairs = nodes * (nodes - 1) / 2;
  if (parameters.has("probability") == parameters.has("edges")) {
    throw ParameterError("probability", "expected either probability or edges");
  }
  if (parameters.has("edges")) {
    const std::int64_t edges = parameters.integer("edges");
    if (edges > pairs)
      throw ParameterError("edges", fmt::format("expected at most {}, one per pair", pairs));
    return {numbered_site(nodes), igraph::random_by_count(context.random(), nodes, edges)};
  }
  const double probability = parameters.real("probability");
  check_edge_limit(probability * static_cast<double>(pairs), "probability");
  return {numbered_site(nodes), igraph::random_by_chance(context.random(), nodes, probability)};
}

NetworkDraft make_watts_strogatz(const Parameters& parameters, TopologyContext& context) {
  const std::int64_t nodes = parameters.integer("nodes");
  const std::int64_t neighbors = parameters.integer("neighbors");
  if (neighbors % 2 != 0 || neighbors >= nodes) {
    throw ParameterError("neighbors",
                         fmt::format("expected an even number below nodes, got {}", neighbors));
  }
  check_edge_limit(static_cast<double>(nodes * neighbors) / 2, "neighbors");
  // igraph rewires each end of an edge on its own. This keeps the share of edges that move.
  const double per_end = 1 - std::sqrt(1 - parameters.real("probability"));
  return {numbered_site(nodes), igraph::small_world(context.random(), nodes, neighbors, per_end)};
}

NetworkDraft make_barabasi_albert(const Parameters& parameters, TopologyContext& context) {
  const std::int64_t nodes = parameters.integer("nodes");
  const std::int64_t links = parameters.integer("links");
  if (links >= nodes) throw ParameterError("links", "expected fewer than nodes");
  check_edge_limit(static_cast<double>(nodes * links), "links");
  return {numbered_site(nodes), igraph::scale_free(context.random(), nodes, links)};
}

const Registration random_graphs_registration([] {
  const auto add = Catalogue<TopologyKind>::add;
  add({"erdos-renyi",
       "Pairs are linked at random",
       {nodes_parameter(),
        Parameter::real("probability", "that a pair is linked").within(0, 1).optional("set edges"),
        Parameter::integer("edges", "exact number of edges")
            .within(1, limits::kEdges)
            .optional("set probability"),
        largest_component_parameter()},
       make_erdos_renyi,
       true});
  add({"watts-strogatz",
       "A small world: a ring lattice with some edges moved",
       {nodes_parameter(3),
        Parameter::integer("neighbors", "of each node on the ring")
            .within(2, limits::kNodes)
            .by_default(4),
        Parameter::real("probability", "that an edge is moved").within(0, 1).by_default(0.4),
        largest_component_parameter()},
       make_watts_strogatz,
       true});
  add({"barabasi-albert",
       "Scale-free: new nodes prefer well-linked ones",
       {nodes_parameter(), Parameter::integer("links", "that each new node makes")
                               .within(1, limits::kNodes)
                               .by_default(2)},
       make_barabasi_albert,
       true});
});

}  // namespace
}  // namespace wsnsim
