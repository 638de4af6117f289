#include "wsnsim/topologies/topology.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/rooting.hpp"
#include "wsnsim/topologies/structure.hpp"

namespace wsnsim {
namespace {

// Large networks get fewer draws, so that a hopeless one is refused within seconds.
int draws_allowed(const Graph& graph) {
  return std::clamp(5'000'000 / (graph.nodes() + graph.links()), 3, 1000);
}

template <class T>
void keep_by_node(std::vector<T>& values, const std::vector<int>& kept) {
  if (values.empty()) return;
  std::vector<T> rest;
  rest.reserve(kept.size());
  for (const int node : kept) rest.push_back(std::move(values[node]));
  values = std::move(rest);
}

// Renumbers both ends of each item, and drops those that lose one.
template <class T>
void keep_by_pair(std::vector<T>& items, const std::vector<int>& number, int T::* from,
                  int T::* to) {
  for (T& item : items) {
    item.*from = number[item.*from];
    item.*to = number[item.*to];
  }
  std::erase_if(items, [&](const T& item) { return item.*from < 0 || item.*to < 0; });
}

Network cut_to(Network network, const std::vector<int>& kept) {
  Site& site = network.site;
  std::vector<int> number(site.nodes(), -1);
  for (int index = 0; index < std::ssize(kept); ++index) number[kept[index]] = index;
  keep_by_node(site.ids, kept);
  keep_by_node(site.positions, kept);
  keep_by_node(site.colors, kept);
  keep_by_node(site.tracks, kept);
  keep_by_node(site.noise_dbm, kept);
  keep_by_pair(site.measurements, number, &Measurement::from, &Measurement::to);
  keep_by_pair(site.trace, number, &TraceSample::from, &TraceSample::to);
  keep_by_pair(site.trace_by_frequency, number, &TraceSample::from, &TraceSample::to);
  std::vector<Edge> edges = network.graph.edges();
  keep_by_pair(edges, number, &Edge::a, &Edge::b);
  return {std::move(site), Graph(static_cast<int>(kept.size()), std::move(edges))};
}

std::string describe_parts(const Site& site, const std::vector<std::vector<int>>& parts) {
  constexpr std::size_t kShown = 5;
  std::vector<std::string> shown;
  for (std::size_t part = 0; part < std::min(parts.size(), kShown); ++part) {
    const std::string& id = site.ids[parts[part].front()];
    shown.push_back(parts[part].size() == 1
                        ? fmt::format("node {} alone", id)
                        : fmt::format("{} nodes with node {}", parts[part].size(), id));
  }
  return fmt::format("{} parts ({}{})", parts.size(), fmt::join(shown, "; "),
                     parts.size() > kShown ? "; ..." : "");
}

// What to add where the network falls apart.
std::string one_way_pairs_in_words(const Site& site) {
  std::vector<Edge> pairs;
  for (const Measurement& link : site.measurements) {
    if (link.delivery.value_or(1) > 0)
      pairs.push_back({std::min(link.from, link.to), std::max(link.from, link.to)});
  }
  std::ranges::sort(pairs);
  const std::size_t directions = pairs.size();
  pairs.erase(std::ranges::unique(pairs).begin(), pairs.end());
  const std::size_t one_way = 2 * pairs.size() - directions;
  if (one_way == 0) return "";
  return fmt::format(
      ". {} of {} measured pairs were dropped for having one direction only: neighbours must hear "
      "each other",
      one_way, pairs.size());
}

void check_colors(const Network& network) {
  const Site& site = network.site;
  if (site.colors.empty()) return;
  for (const auto& [a, b] : network.graph.edges()) {
    if (site.colors[a] != site.colors[b]) continue;
    throw ParameterError("colors", fmt::format("the neighbours {} and {} have the same colour, {}",
                                               site.ids[a], site.ids[b], site.colors[a]));
  }
}

}  // namespace

Network build_network(const TopologyKind& kind, const Parameters& parameters,
                      const TopologyContext& context) {
  const bool cut = parameters.has("largest_component") && parameters.flag("largest_component");
  const bool is_redrawn = kind.random && context.movement.tracks.empty();
  for (int draw = 1;; ++draw) {
    TopologyContext this_draw{context.random.branch(draw), context.rate_links, context.movement};
    NetworkDraft draft = kind.make(parameters, this_draw);
    place_on_tracks(draft.site, context);
    Graph graph(draft.site.nodes(), std::move(*draft.edges));
    Network network{std::move(draft.site), std::move(graph)};
    const auto parts = components(network.graph);
    const bool has_edges = network.graph.links() > 0;
    if (has_edges && (parts.size() == 1 || cut)) {
      if (parts.size() > 1) {
        if (!is_redrawn)
          warn_once(fmt::format("largest_component keeps {} of {} nodes{}", parts.front().size(),
                                network.graph.nodes(), one_way_pairs_in_words(network.site)));
        network = cut_to(std::move(network), parts.front());
      }
      check_colors(network);
      root_network(parameters, network);
      return network;
    }
    if (is_redrawn && draw < draws_allowed(network.graph)) continue;

    const std::string drawn = is_redrawn ? fmt::format("after {} draws, ", draw) : "";
    if (!has_edges) {
      throw ParameterError("kind", drawn + "no two nodes are neighbours; allow more links" +
                                       one_way_pairs_in_words(network.site));
    }
    throw ParameterError(
        "kind", fmt::format("{}the network is not connected: it has {}. Allow more links, or set "
                            "largest_component = true to keep the largest part{}",
                            drawn, describe_parts(network.site, parts),
                            one_way_pairs_in_words(network.site)));
  }
}

Parameter nodes_parameter(int at_least) {
  return Parameter::integer("nodes", "number of nodes").within(at_least, limits::kNodes);
}

Parameter largest_component_parameter() {
  return Parameter::flag("largest_component", "cut a disconnected network to its largest part");
}

// Tracks go by the nodes' ids, or else in order. A node that has none stays where it is.
void place_on_tracks(Site& site, const TopologyContext& context) {
  const auto& [tracks, ids, ids_are_places, was_in_degrees] = context.movement;
  if (tracks.empty() || !site.tracks.empty()) return;
  const files::Roster roster(ids_are_places ? files::counted_ids(site.nodes(), 0) : site.ids);
  const bool is_whole = std::ssize(tracks) == site.nodes();
  const bool goes_by_id =
      !ids.empty() && (is_whole || !site.positions.empty()) &&
      std::ranges::all_of(ids, [&](const std::string& id) { return roster.find(id).has_value(); });
  if (!is_whole && !goes_by_id) {
    throw InputError(fmt::format(
        "has {} nodes, and the trace in mobility.path has {}{}", site.nodes(), tracks.size(),
        ids.empty() || site.positions.empty()
            ? ""
            : "; to move only some nodes, give each track the id of its node, such as " +
                  files::excerpt(site.ids[0])));
  }
  Position shift_m{};
  if (!is_whole && was_in_degrees) {
    shift_m = site.positions[*roster.find(ids[0])];
    for (int axis = 0; axis < 3; ++axis) shift_m[axis] -= tracks[0][0].position[axis];
    warn_once(fmt::format(
        "mobility.path: the tracks are in degrees, and were shifted together so that node {} "
        "starts at its position in the topology",
        files::excerpt(ids[0])));
  }
  for (const Position& position : site.positions) site.tracks.push_back({{0, position}});
  site.tracks.resize(site.nodes());
  for (std::size_t track = 0; track < tracks.size(); ++track) {
    Track& own = site.tracks[goes_by_id ? *roster.find(ids[track]) : track];
    own = tracks[track];
    for (Waypoint& point : own) {
      for (int axis = 0; axis < 3; ++axis) point.position[axis] += shift_m[axis];
    }
  }
  site.positions.clear();
  for (const Track& track : site.tracks) site.positions.push_back(track[0].position);
}

Site numbered_site(std::int64_t nodes) {
  Site site;
  site.ids.reserve(nodes);
  for (std::int64_t id = 1; id <= nodes; ++id) site.ids.push_back(std::to_string(id));
  return site;
}

void check_edge_limit(double edges, const std::string& key) {
  if (edges <= limits::kEdges) return;
  throw ParameterError(key,
                       fmt::format("this gives more than the limit of {} edges", limits::kEdges));
}

}  // namespace wsnsim
