#include "wsnsim/tools/study/single_run.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "wsnsim/algorithms/support/accuracy.hpp"
#include "wsnsim/algorithms/support/footprint.hpp"
#include "wsnsim/sim/core/warning.hpp"
#include "wsnsim/tools/study/search.hpp"

namespace wsnsim {
namespace {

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

TransportSettings transport_settings(const Choice& section) {
  return section.blame([&] { return section.find<TransportKind>().make(section.parameters); });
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
            [&] { return instance.link_ratings(); }, chosen_.sets_up_by_protocol(),
            instance.random(chosen_.topology, "device")) {}

  const Deployment& deployment() const { return deployment_; }

  RunOutcome run(const StopRule& stop, int trace_rows,
                 const std::optional<std::filesystem::path>& capture) const {
    const Network& network = deployment_.network();
    const std::vector<Hardware> hardware = instance_.hardware(network.site);
    const bool extended = &network != &instance_.network();
    const std::unique_ptr<Channel> own_channel =
        extended ? instance_.make_channel(network) : nullptr;
    const Parameters& judging = chosen_.stop.parameters;
    return simulate({.graph = network.graph,
                     .ids = network.site.ids,
                     .hardware = hardware,
                     .channel = extended ? *own_channel : instance_.channel(),
                     .make_mac =
                         [this](const MacContext& context) {
                           return chosen_.mac.find<MacKind>().make(chosen_.mac.parameters, context);
                         },
                     .transport = transport_settings(chosen_.transport),
                     .faults = instance_.faults(),
                     .make_actor = [this](int node) { return deployment_.make_actor(node); },
                     .sets_up_by_radio = deployment_.sets_up_by_radio(),
                     .dimension = instance_.problem().dimension(),
                     .judge = make_judge(instance_.problem(), instance_.network().graph.nodes(),
                                         instance_.optimum(), metric_named(judging.text("metric")),
                                         judging.text("reference") == "survivors"),
                     .stop = stop,
                     .radio_random = instance_.random(chosen_.channel, "radio"),
                     .node_random = instance_.random(chosen_.top, "nodes"),
                     .trace_rows = trace_rows,
                     .capture = capture});
  }

 private:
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

// Three decades on either side of the default. A parameter with a ceiling, such as a relaxation,
// is searched from a tenth of its default up to that.
SearchAxis search_axis(const Tunable& tunable, const Parameters& defaults) {
  const Parameter& declared = *tunable.declared;
  const double start = defaults.has(declared.name) ? defaults.real(declared.name) : 0;
  if (!tunable.candidates.empty()) {
    const auto [low, high] = std::ranges::minmax(tunable.candidates);
    return {start, low, high, tunable.candidates};
  }
  if (tunable.range) return {start, tunable.range->first, tunable.range->second};
  const double floor = declared.minimum * (declared.excludes_minimum ? 1.01 : 1);
  const double ceiling = declared.maximum * (declared.excludes_maximum ? 0.995 : 1);
  const double reach = ceiling < 1e3 * start ? 10 : 1e3;
  return {start, std::max(round_to_digits(start / reach, 3), floor),
          std::min(round_to_digits(start * 1e3, 3), ceiling)};
}

bool could_go_further(const Parameter& declared, const SearchAxis& axis, double value) {
  if (axis.low == axis.high) return false;
  return (value == axis.low && value > declared.minimum * 1.02) ||
         (value == axis.high && value < declared.maximum * 0.99);
}

}  // namespace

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
  if (const auto& check = chosen.mac.find<MacKind>().check)
    chosen.mac.blame([&] { check(chosen.mac.parameters); });
  if (chosen.problem.kind.empty()) return;
  const Problem& problem = instance.problem();
  if (!chosen.algorithm.kind.empty()) {
    const auto& kind = chosen.algorithm.find<AlgorithmKind>();
    chosen.algorithm.blame([&] { check_fit(kind, chosen.problem.kind, problem); });
    const Parameters parameters = algorithm_parameters(instance, {});
    chosen.algorithm.blame([&] {
      const std::unique_ptr<Algorithm> algorithm = kind.make(parameters);
      warn_of_memory(instance, kind, *algorithm);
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
              .setup = contestant.deployment().setup_name(),
              .nodes = sensors.nodes(),
              .edges = sensors.edge_count(),
              .verdict = std::move(outcome.verdict),
              .measures = std::move(outcome.measures)},
      .network = {network.site.ids, network.site.positions, network.graph.edges()},
      .trace = std::move(outcome.trace),
      .nodes = std::move(outcome.nodes),
      .estimates = std::move(outcome.estimates)};
}

TunedValues tune(Instance& instance, std::vector<std::string>& warnings) {
  const Configuration& chosen = instance.configuration();
  const std::vector<Tunable>& tunables = chosen.algorithm.tunables;
  const Parameters defaults = algorithm_parameters(instance, {});
  std::vector<SearchAxis> axes;
  axes.reserve(tunables.size());
  for (const Tunable& tunable : tunables) axes.push_back(search_axis(tunable, defaults));
  const auto named = [&](const std::vector<double>& values) {
    TunedValues tuned;
    for (std::size_t axis = 0; axis < values.size(); ++axis)
      tuned[tunables[axis].declared->name] = values[axis];
    return tuned;
  };

  using Objective = std::pair<double Costs::*, double StopRule::*>;
  static const std::map<std::string, Objective> objectives{
      {"steps", {&Costs::steps, &StopRule::max_steps}},
      {"energy_j", {&Costs::energy_j, &StopRule::max_energy_j}},
      {"time_s", {&Costs::time_s, &StopRule::max_time_s}}};
  const Objective objective = objectives.at(chosen.tune.parameters.text("objective"));
  const auto trial = [&](const std::vector<double>& values, double to_beat) {
    StopRule stop = stop_rule(chosen.stop.parameters);
    stop.*objective.second = std::min(stop.*objective.second, to_beat);
    const Verdict verdict = Contestant(instance, algorithm_parameters(instance, named(values)))
                                .run(stop, 4, {})
                                .verdict;
    return Score{verdict.status == Status::converged ? verdict.last.costs.*objective.first
                                                     : StopRule::kNoLimit,
                 verdict.last.error.value_or(StopRule::kNoLimit)};
  };
  const std::vector<double> best =
      search_best(axes, static_cast<int>(chosen.tune.parameters.integer("trials")), trial);

  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    if (!could_go_further(*tunables[axis].declared, axes[axis], best[axis])) continue;
    warnings.push_back(fmt::format(
        "the tuned {} = {} is on the edge of its range, {} to {}; a wider range may do better",
        tunables[axis].declared->name, best[axis], axes[axis].low, axes[axis].high));
  }
  return named(best);
}

}  // namespace wsnsim
