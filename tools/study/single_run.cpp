#include "wsnsim/tools/study/single_run.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "wsnsim/algorithms/support/accuracy.hpp"
#include "wsnsim/algorithms/support/footprint.hpp"
#include "wsnsim/sim/core/warning.hpp"
#include "wsnsim/tools/study/tuning.hpp"

namespace wsnsim {
namespace {

TransportSettings transport_settings(const Choice& section) {
  return section.blame([&] { return section.find<TransportKind>().make(section.parameters); });
}

bool has_rounds(const Algorithm& algorithm) {
  return dynamic_cast<const Protocol*>(&algorithm) == nullptr;
}

bool has_reserved_cells(const Choice& mac) {
  const auto& cell_plan = mac.find<MacKind>().cell_plan;
  return cell_plan && cell_plan(mac.parameters);
}

// Nothing if the set-up is the oracle's.
std::optional<Discovery> protocol_of(const Configuration& chosen) {
  const Parameters& top = chosen.top.parameters;
  if (!chosen.sets_up_by_protocol()) return std::nullopt;
  Discovery discovery;
  if (top.has("discovery_beacons"))
    discovery.beacons = static_cast<int>(top.integer("discovery_beacons"));
  if (top.has("discovery_period_s")) discovery.period_s = top.real("discovery_period_s");
  return discovery;
}

void check_discovery(const Configuration& chosen) {
  const Parameters& top = chosen.top.parameters;
  if (top.has("discovery_period_s") && !top.has("discovery_beacons")) {
    chosen.top.refuse("discovery_period_s", "has no effect without discovery_beacons");
  }
  if (top.has("discovery_beacons") && !chosen.sets_up_by_protocol() &&
      !chosen.algorithm.parameters.has("setup")) {
    chosen.top.refuse("discovery_beacons", "has no effect without setup = \"protocol\"");
  }
}

// An algorithm with its parameters, placed on the instance's network.
class Contestant {
 public:
  Contestant(Instance& instance, const Parameters& parameters)
      : instance_(instance),
        chosen_(instance.configuration()),
        algorithm_(chosen_.algorithm.find<AlgorithmKind>().make(parameters)),
        deployment_(
            *algorithm_, instance.problem(), instance.network(),
            [&] { return instance.link_ratings(); }, protocol_of(chosen_),
            instance.random(chosen_.topology, "device")) {}

  const Deployment& deployment() const { return deployment_; }

  RunOutcome run(StopRule stop, int trace_rows,
                 const std::optional<std::filesystem::path>& capture) const {
    constexpr double kUsualLengthS = 3600;
    const bool in_rounds = has_rounds(*algorithm_);
    if (!in_rounds && !stop_rule(chosen_.stop.parameters).ends_while_idle())
      stop.max_time_s = std::min(stop.max_time_s, kUsualLengthS);
    const Network& network = deployment_.network();
    const std::vector<Hardware> hardware = instance_.hardware(network.site);
    std::unique_ptr<Channel> own_channel;
    const Graph* reach = nullptr;
    Channel* channel = &instance_.channel();
    if (&network != &instance_.network()) {
      own_channel = instance_.make_channel(network.site, network.graph);
      channel = own_channel.get();
    } else if (!in_rounds) {
      reach = &instance_.reach().graph;
      channel = instance_.reach().channel.get();
    }
    const bool judged = is_judged(instance_);
    const std::vector<int> parents = time_sources();
    RunOutcome outcome =
        simulate({.graph = network.graph,
                  .reach = reach,
                  .ids = network.site.ids,
                  .hardware = hardware,
                  .channel = *channel,
                  .mac = chosen_.mac.find<MacKind>(),
                  .mac_parameters = chosen_.mac.parameters,
                  .time_sources = parents,
                  .transport = transport_settings(chosen_.transport),
                  .faults = instance_.faults(),
                  .make_actor = [this](int node) { return deployment_.make_actor(node); },
                  .in_rounds = in_rounds,
                  .sets_up_by_radio = deployment_.sets_up_by_radio(),
                  .dimension = instance_.problem().dimension(),
                  .judge = judged ? judge() : [](auto, double) { return Errors(); },
                  .stop = stop,
                  .radio_random = instance_.random(chosen_.channel, "radio"),
                  .node_random = instance_.random(chosen_.top, "nodes"),
                  .sample_s = sample_s(stop, !in_rounds && (!judged || stop.error == 0)),
                  .trace_rows = trace_rows,
                  .capture = capture});
    if (!in_rounds && !judged) outcome.estimates.clear();
    return outcome;
  }

 private:
  std::vector<int> time_sources() const {
    if (!chosen_.mac.find<MacKind>().is_deployed) return {};
    const Network& network = deployment_.network();
    const bool is_rated = &network == &instance_.network();
    return routing_tree(network,
                        link_qualities(network.graph, is_rated ? instance_.link_ratings()
                                                               : std::vector<Measurement>()))
        .parent;
  }

  Judge judge() const {
    const Parameters& judging = chosen_.stop.parameters;
    return make_judge(instance_.problem(), instance_.network().graph.nodes(), instance_.optimum(),
                      metric_named(judging.text("metric")),
                      judging.text("reference") == "survivors");
  }

  std::optional<double> sample_s(const StopRule& stop, bool runs_by_the_clock) const {
    if (chosen_.top.parameters.has("sample_s")) return chosen_.top.parameters.real("sample_s");
    if (runs_by_the_clock && std::isfinite(stop.max_time_s)) return stop.max_time_s / 100;
    return std::nullopt;
  }

  Instance& instance_;
  const Configuration& chosen_;
  std::unique_ptr<Algorithm> algorithm_;
  Deployment deployment_;
};

void warn_of_memory(Instance& instance, const AlgorithmKind& kind, const Algorithm& algorithm) {
  const std::vector<Hardware> hardware = instance.hardware(instance.network().site);
  std::vector<double> ram_bytes(hardware.size());
  std::ranges::transform(hardware, ram_bytes.begin(), &Hardware::ram_bytes);
  const auto warning =
      memory_warning(algorithm, kind, instance.problem(), instance.network(), ram_bytes);
  if (warning) warn_once(*warning, "memory of " + kind.name);
}

// In the order of their declaration: "mu=0.3 tau=0.7".
std::string parameters_in_words(const AlgorithmKind& kind, const Parameters& parameters) {
  std::vector<std::string> words;
  for (const Parameter& declared : kind.parameters) {
    if (!parameters.has(declared.name)) continue;
    words.push_back(declared.name + "=" + to_text(parameters.values().at(declared.name)));
  }
  return fmt::format("{}", fmt::join(words, " "));
}

}  // namespace

StopRule stop_rule(const Parameters& stop) {
  const auto limit = [&](const char* key) {
    return stop.has(key) ? stop.real(key) : StopRule::kNoLimit;
  };
  StopRule rule{.error = stop.real("error"),
                .max_steps = limit("max_steps"),
                .max_time_s = limit("max_time_s"),
                .max_energy_j = limit("max_energy_j")};
  if (stop.has("watchdog_s")) rule.watchdog_s = stop.real("watchdog_s");
  const bool limited =
      std::isfinite(std::min({rule.max_steps, rule.max_time_s, rule.max_energy_j}));
  const std::int64_t by_default = limited ? 10'000'000 : 10'000;
  rule.max_iterations =
      static_cast<double>(stop.has("max_iterations") ? stop.integer("max_iterations") : by_default);
  return rule;
}

bool is_judged(Instance& instance) {
  const Configuration& chosen = instance.configuration();
  if (chosen.problem.kind.empty()) return false;
  const auto& kind = chosen.algorithm.find<AlgorithmKind>();
  return !kind.needs.empty() || has_rounds(*kind.make(algorithm_parameters(instance, {})));
}

RunOutcome try_run(Instance& instance, const TunedValues& tuned, const StopRule& stop) {
  return Contestant(instance, algorithm_parameters(instance, tuned)).run(stop, 4, {});
}

Parameters algorithm_parameters(Instance& instance, const TunedValues& tuned) {
  const Choice& section = instance.configuration().algorithm;
  Parameters parameters = section.parameters;
  for (const auto& [name, value] : tuned) parameters.set(name, value);
  const Scales& scales = instance.scales();
  section.blame([&] { derive_defaults(section.find<AlgorithmKind>(), scales, parameters); });
  return parameters;
}

void check_run(Instance& instance) {
  const Configuration& chosen = instance.configuration();
  instance.channel();
  instance.faults();
  transport_settings(chosen.transport);
  if (const auto& check = chosen.mac.find<MacKind>().check) {
    const std::vector<Hardware> hardware = instance.hardware(instance.network().site);
    chosen.mac.blame([&] { check(chosen.mac.parameters, hardware); });
  }
  check_discovery(chosen);
  check_objective(chosen.tune);
  if (chosen.problem.kind.empty() &&
      (chosen.algorithm.kind.empty() || !chosen.algorithm.find<AlgorithmKind>().needs.empty()))
    return;
  const Problem& problem = instance.problem();
  if (!chosen.algorithm.kind.empty()) {
    const auto& kind = chosen.algorithm.find<AlgorithmKind>();
    chosen.algorithm.blame([&] { check_fit(kind, chosen.problem.kind, problem); });
    const Parameters parameters = algorithm_parameters(instance, {});
    chosen.algorithm.blame([&] {
      const std::unique_ptr<Algorithm> algorithm = kind.make(parameters);
      if (is_judged(instance)) warn_of_memory(instance, kind, *algorithm);
      const Setup setup = algorithm->setup();
      if (chosen.sets_up_by_protocol()) check_protocol(kind.name, setup);
      if (has_extra_device(setup) && !chosen.channel.find<ChannelKind>().serves_any_link) {
        throw ParameterError(
            "kind",
            fmt::format("its extra device has no links on a {} channel; use in-network hosts, "
                        "or another channel",
                        chosen.channel.kind));
      }
    });
  }
  instance.optimum();
}

FinishedRun perform_run(Instance& instance, int repetition, const TunedValues& tuned,
                        const std::optional<std::filesystem::path>& capture) {
  const Configuration& chosen = instance.configuration();
  const Parameters parameters = algorithm_parameters(instance, tuned);
  const Contestant contestant(instance, parameters);
  const auto trace_rows = static_cast<int>(chosen.top.parameters.integer("trace_rows"));
  RunOutcome outcome = contestant.run(stop_rule(chosen.stop.parameters), trace_rows, capture);

  const Graph& sensors = instance.network().graph;
  // An extra device has costs, but no estimate.
  if (std::ssize(outcome.estimates) > sensors.nodes()) outcome.estimates.back().clear();
  const Network& network = contestant.deployment().network();
  return {
      .configuration = chosen.record,
      .run = {.id = chosen.run_id(repetition),
              .configuration = chosen.record.id,
              .repetition = repetition,
              .parameters = parameters_in_words(chosen.algorithm.find<AlgorithmKind>(), parameters),
              .tuned = tuned,
              .setup =
                  has_reserved_cells(chosen.mac) ? "oracle" : contestant.deployment().setup_name(),
              .nodes = sensors.nodes(),
              .edges = sensors.edge_count(),
              .verdict = std::move(outcome.verdict),
              .measures = std::move(outcome.measures)},
      .network = {network.site.ids, network.site.positions, network.graph.edges()},
      .trace = std::move(outcome.trace),
      .nodes = std::move(outcome.nodes),
      .estimates = std::move(outcome.estimates),
      .details = std::move(outcome.details)};
}

}  // namespace wsnsim
