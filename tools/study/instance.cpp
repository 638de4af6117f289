#include "wsnsim/tools/study/instance.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "wsnsim/algorithms/support/link_costs.hpp"
#include "wsnsim/algorithms/support/units.hpp"
#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/radio/moving_channel.hpp"
#include "wsnsim/tools/results/numbers.hpp"
#include "wsnsim/tools/scenario/schema.hpp"
#include "wsnsim/tools/study/memory.hpp"
#include "wsnsim/topologies/mobility.hpp"
#include "wsnsim/topologies/reading/data_file.hpp"
#include "wsnsim/topologies/rooting.hpp"
#include "wsnsim/topologies/topology.hpp"

namespace wsnsim {
namespace {

int find_node(const Site& site, const std::string& id, const Choice& section,
              const std::string& key) {
  return section.blame([&] { return wsnsim::find_node(site, id, key); });
}

Hardware make_hardware(const Choice& section, Harvesters& harvesters) {
  return section.blame([&] {
    Hardware made = section.find<HardwareKind>().make(section.parameters);
    made.harvester = harvesters.make(section.parameters);
    return made;
  });
}

void check_offers(const Problem& problem, bool data_change) {
  const ProblemCapabilities offers = capabilities_of(problem);
  if ((offers.coupled != nullptr) != (std::ranges::count(problem.traits(), Trait::link_costs) > 0))
    throw InputError(
        "a problem has Trait::link_costs if, and only if, it derives from Coupled; and then it "
        "cannot be a stream");
  if ((offers.stream != nullptr) != data_change)
    throw InputError(
        "a problem is a stream if, and only if, add_streamed_problem() added it and period_s is "
        "set");
}

Vector checked_optimum(Vector optimum, const Problem& problem, int nodes) {
  const Vector zero = Vector::Zero(problem.dimension());
  const int variables = capabilities_of(problem).coupled != nullptr ? nodes : 1;
  const Eigen::Index expected =
      variables * problem.assemble(std::vector(nodes, &zero)).value_or(zero).size();
  if (optimum.size() != expected && optimum.size() > 0) {
    throw ParameterError("optimum",
                         fmt::format("expected {} values, got {}", expected, optimum.size()));
  }
  return optimum;
}

}  // namespace

void Instance::select(const Configuration& configuration, int repetition) {
  configuration_ = &configuration;
  repetition_ = repetition;
  network_is_current_ = problem_is_current_ = false;
}

Random Instance::random(const Choice& section, std::string_view purpose) const {
  const bool pinned = &section != &configuration_->top && section.parameters.has("seed");
  const Parameters& seeded = (pinned ? section : configuration_->top).parameters;
  return Random(seeded.integer("seed"), pinned ? 1 : repetition_, purpose);
}

std::string Instance::key_of(const Choice& section) const {
  return section.description() + std::to_string(random(section, "")());
}

std::string Instance::radio_key() const {
  std::string key = key_of(configuration_->channel) + configuration_->hardware.description();
  for (const auto& [section, ids] : configuration_->node_hardware)
    key += ids[0] + section.description();
  return key;
}

const Network& Instance::network() {
  if (network_is_current_) return network_;
  const Choice& section = configuration_->topology;
  const auto& kind = section.find<TopologyKind>();
  std::string key = kind.random ? key_of(section) : section.description();
  if (const auto& mobility = configuration_->mobility;
      mobility && mobility->find<MobilityKind>().read_tracks)
    key += mobility->description();
  if (key != network_key_ || (rated_with_ && *rated_with_ != radio_key())) {
    network_key_.clear();
    rated_with_.reset();
    scales_.reset();
    thinned_scales_.reset();
    channel_.reset();
    reach_.reset();
    const TopologyContext context{random(section, "topology"),
                                  [this](const Site& site) {
                                    rated_with_ = radio_key();
                                    return rate_links(site);
                                  },
                                  read_tracks()};
    network_ = section.blame([&] { return build_network(kind, section.parameters, context); });
    network_key_ = key;
    ++networks_built_;
  }
  network_is_current_ = true;
  return network_;
}

MovementTrace Instance::read_tracks() const {
  const std::optional<Choice>& section = configuration_->mobility;
  if (!section || !section->find<MobilityKind>().read_tracks) return {};
  return section->blame(
      [&] { return section->find<MobilityKind>().read_tracks(section->parameters); });
}

std::vector<Measurement> Instance::rate_links(const Site& site) const {
  const Choice& section = configuration_->channel;
  const std::vector<Hardware> by_node = hardware_by_id(site, /*all_must_exist=*/false);
  const ChannelContext context{site, by_node, random(section, "channel")};
  if (!site.measurements.empty()) return Propagation::measured(context).rate_links();
  const auto& propagate = section.find<ChannelKind>().propagate;
  if (!propagate) {
    throw ParameterError("min_delivery",
                         "needs measured links or a log-distance channel; otherwise set range_m");
  }
  return propagate(section.parameters, context).rate_links();
}

std::vector<Measurement> Instance::link_ratings() {
  const Site& site = network().site;
  if (!site.measurements.empty() && site.measurements.front().delivery) return site.measurements;
  if (const Propagation* propagation = channel().propagation()) return propagation->rate_links();
  return site.measurements.empty() ? site.measurements : rate_links(site);
}

const Problem& Instance::problem() {
  if (problem_is_current_) return *problem_;
  const Choice& section = configuration_->problem;
  const Network& nodes = network();
  if (const std::string key = key_of(section);
      key != problem_key_ || problem_ids_ != nodes.site.ids ||
      problem_network_.value_or(networks_built_) != networks_built_) {
    problem_key_.clear();
    scales_.reset();
    thinned_scales_.reset();
    optimum_.reset();
    problem_.reset();
    problem_ids_ = nodes.site.ids;
    SitedContext context{{problem_ids_, random(section, "problem")}, nodes};
    section.blame([&] {
      // Before the data are drawn, if the scenario says how many there will be.
      const auto dimension = section.parameters.values().find("dimension");
      if (section.parameters.given("dimension") &&
          std::holds_alternative<std::int64_t>(dimension->second)) {
        check_memory(nodes.graph, section.parameters.integer("dimension"));
      }
      problem_ = section.kind.empty()
                     ? make_no_problem()
                     : section.find<ProblemKind>().make(section.parameters, context);
      check_memory(nodes.graph, problem_->dimension());
      check_offers(*problem_, configuration_->data_change());
    });
    problem_network_ = context.has_read_site ? std::optional(networks_built_) : std::nullopt;
    problem_key_ = key;
  }
  problem_is_current_ = true;
  return *problem_;
}

const Vector& Instance::optimum() {
  const Problem& solved = problem();
  if (optimum_) return *optimum_;
  const Choice& section = configuration_->problem;
  std::vector<int> nodes(problem_ids_.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  if (configuration_->data_change()) {
    try {
      return optimum_.emplace(solved.optimum(nodes));
    } catch (const InputError& error) {
      warn_once(fmt::format("the first period's data give no error to measure: {}", error.what()));
      return optimum_.emplace();
    }
  }
  optimum_ = section.blame([&] {
    const bool given = section.parameters.has("optimum");
    const Vector optimum = checked_optimum(
        given ? read_vector(section.parameters.text("optimum")) : solved.optimum(nodes), solved,
        static_cast<int>(nodes.size()));
    const Units* units = units_of(solved);
    return given && units != nullptr ? units->to_nodes(optimum) : optimum;
  });
  return *optimum_;
}

std::optional<Vector> Instance::start() {
  const Choice& section = configuration_->problem;
  if (section.kind.empty() ||
      find_parameter(section.find<ProblemKind>().parameters, "start") != nullptr)
    return std::nullopt;
  const std::vector<std::string> words = section.parameters.names("start");
  Vector x(problem().dimension());
  for (Eigen::Index entry = 0; entry < x.size(); ++entry) {
    const bool fits = words.size() == 1 || std::ssize(words) == x.size();
    const std::optional<double> value =
        fits ? parse_number(words[words.size() == 1 ? 0 : entry]) : std::nullopt;
    if (!value || !std::isfinite(*value))
      section.refuse("start", fmt::format("expected one number, or a list of {}", x.size()));
    x(entry) = *value;
  }
  if (x.isZero(0)) return std::nullopt;
  const Units* units = units_of(problem());
  return units != nullptr ? units->to_nodes(x) : x;
}

const Scales& Instance::scales() {
  const Problem& solved = problem();
  const Graph& graph = network_in_use().graph;
  std::unique_ptr<Scales>& scales = configuration_->thins_links() ? thinned_scales_ : scales_;
  if (!scales) scales = measure_scales(graph, solved);
  return *scales;
}

const Network& Instance::network_in_use() {
  if (!configuration_->thins_links()) return network();
  channel();
  if (!thinned_) {
    thinned_ = network_;
    thinned_->graph = thinned(network_.graph, link_qualities(network_.graph, link_ratings()));
  }
  return *thinned_;
}

std::unique_ptr<Channel> Instance::make_channel(const Site& site, const Graph& graph) const {
  const Choice& section = configuration_->channel;
  const std::vector<Hardware> by_node = hardware(site);
  return section.blame([&] {
    return section.find<ChannelKind>().make(section.parameters, graph,
                                            {site, by_node, random(section, "channel")});
  });
}

Channel& Instance::channel() {
  const Network& nodes = network();
  if (const std::string key = radio_key(); !channel_ || key != channel_key_) {
    channel_.reset();
    channel_ = make_channel(nodes.site, nodes.graph);
    reach_.reset();
    thinned_scales_.reset();
    thinned_.reset();
    channel_key_ = key;
  }
  return *channel_;
}

const Instance::Reach& Instance::reach() {
  const bool is_measured = configuration_->channel.kind == "measured";
  const bool has_strengths = channel().propagation() != nullptr;
  const std::string key = configuration_->dynamics.moves ? key_of(*configuration_->mobility) : "";
  if (std::exchange(movement_key_, key) != key) reach_.reset();
  if (reach_) return *reach_;
  if (configuration_->dynamics.moves) return reach_.emplace(moving_reach());
  std::vector<Edge> pairs = network_.graph.edges();
  if (is_measured || has_strengths) {
    for (const Measurement& link : link_ratings()) {
      if (link.delivery > 0) pairs.push_back({link.from, link.to});
    }
  }
  reach_.emplace(Graph(network_.graph.nodes(), std::move(pairs)));
  reach_->channel = make_channel(network_.site, reach_->graph);
  return *reach_;
}

Instance::Reach Instance::moving_reach() {
  const Choice& section = *configuration_->mobility;
  const Choice& channel = configuration_->channel;
  const Parameters& topology = configuration_->topology.parameters;
  const Site& site = network_.site;
  if (site.nodes() > limits::kMovingNodes)
    section.refuse("kind", fmt::format("the limit is {} nodes that move, and there are {}",
                                       limits::kMovingNodes, site.nodes()));
  if (site.positions.empty())
    section.refuse("kind",
                   "needs the nodes' positions; use a geometric, lattice or line topology, or a "
                   "file with positions");
  if (channel.kind == "measured")
    section.refuse("kind", "links that were measured cannot move; use another channel");
  const auto& path_gain = channel.find<ChannelKind>().path_gain;
  const bool has_range = section.parameters.has("range_m");
  if (path_gain && has_range)
    section.refuse("range_m", "has no effect on a channel with signal strengths");
  if (!path_gain && !has_range && !topology.has("range_m"))
    section.refuse("range_m",
                   "missing; expected how far a frame carries, or a log-distance channel");

  const Parameters& ranged = has_range ? section.parameters : topology;
  std::vector<Edge> pairs;
  for (int a = 0; a < site.nodes(); ++a) {
    for (int b = 0; b < a; ++b) pairs.push_back({b, a});
  }
  Reach made{Graph(site.nodes(), std::move(pairs))};
  const std::vector<Hardware> by_node = hardware(site);
  const MobilityContext context{
      network_, topology.has("side_m") ? std::optional(topology.real("side_m")) : std::nullopt,
      random(section, "mobility")};
  made.channel = std::make_unique<MovingChannel>(
      make_channel(site, made.graph), made.graph,
      Movement(site.positions, section.find<MobilityKind>().make(section.parameters, context)),
      path_gain ? path_gain(channel.parameters, {site, by_node, random(channel, "channel")})
                : nullptr,
      path_gain ? 0 : ranged.real("range_m"));
  return made;
}

std::optional<Churn> Instance::churn() {
  const std::optional<Choice>& section = configuration_->churn;
  if (!configuration_->dynamics.churns) return std::nullopt;
  const Parameters& chosen = section->parameters;
  return Churn{chosen.real("on_s"), chosen.real("off_s"),
               chosen.flag("spares_sink") ? network().sinks() : std::vector<int>(),
               random(*section, "churn")};
}

std::vector<Hardware> Instance::hardware(const Site& site) const {
  return hardware_by_id(site, /*all_must_exist=*/true);
}

std::vector<Hardware> Instance::hardware_by_id(const Site& site, bool all_must_exist) const {
  std::vector<Hardware> by_node(site.nodes(), make_hardware(configuration_->hardware, harvesters_));
  for (const auto& [section, ids] : configuration_->node_hardware) {
    if (!all_must_exist && std::ranges::count(site.ids, ids[0]) == 0) continue;
    by_node[find_node(site, ids[0], section, "id")] = make_hardware(section, harvesters_);
  }
  return by_node;
}

std::vector<Fault> Instance::faults() {
  const Site& site = network().site;
  const Graph& graph = network().graph;
  std::vector<Fault> faults;
  for (const auto& [section, ids] : configuration_->faults) {
    const bool link = ids.size() == 2;
    Fault& fault =
        faults.emplace_back(Fault{find_node(site, ids[0], section, link ? "link" : "node")});
    fault.at_s = section.parameters.real("at_s");
    if (section.parameters.has("until_s")) fault.until_s = section.parameters.real("until_s");
    if (!link) continue;
    fault.other_end = find_node(site, ids[1], section, "link");
    if (graph.find_link(fault.node, *fault.other_end) < 0) {
      const bool redrawn = configuration_->topology.find<TopologyKind>().random;
      section.refuse(
          "link",
          fmt::format(
              "{} and {} are not neighbours{}", ids[0], ids[1],
              redrawn ? fmt::format(" in repetition {}; topology.seed pins a network", repetition_)
                      : ""));
    }
  }
  std::vector<Fault> before_the_end;
  before_the_end.reserve(faults.size());
  for (const std::size_t place : configuration_->dynamics.faults)
    before_the_end.push_back(faults[place]);
  return before_the_end;
}

}  // namespace wsnsim
