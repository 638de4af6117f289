#include "wsnsim/tools/study/run_plan.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/results/numbers.hpp"

namespace wsnsim {
namespace {

std::optional<double> real_if_given(const Choice& section, const char* key) {
  return section.parameters.has(key) ? std::optional(section.parameters.real(key)) : std::nullopt;
}

// Whether so many nodes are sure to die in the end.
bool deaths_will_come(double deaths, const Simulation& simulation) {
  std::vector<bool> is_mortal;
  for (const Hardware& node : simulation.hardware)
    is_mortal.push_back(std::isfinite(node.battery_j) && !node.harvester.income);
  for (const Fault& fault : simulation.faults) {
    if (!fault.other_end && !fault.until_s) is_mortal[fault.node] = true;
  }
  return static_cast<double>(std::ranges::count(is_mortal, true)) >= deaths;
}

bool has_a_criterion(Instance& instance) {
  if (instance.configuration().stop.parameters.text("on") != "error" ||
      instance.optimum().size() > 0 || instance.problem().truth())
    return true;
  if (instance.configuration().stop.parameters.given("error"))
    warn_once(
        "this problem has no known optimum, so stop.error ends no run; set stop.on = "
        "\"stationarity\"");
  return false;
}

}  // namespace

StopRule stop_rule(const Parameters& stop) {
  const auto limit = [&](const char* key) {
    return stop.has(key) ? *number_in(stop.values().at(key)) : StopRule::kNoLimit;
  };
  return {.error = stop.real("error"),
          .max_iterations = limit("max_iterations"),
          .max_steps = limit("max_steps"),
          .max_time_s = limit("max_time_s"),
          .max_energy_j = limit("max_energy_j"),
          .dead_nodes = limit("dead_nodes"),
          .max_gradient_calls = limit("max_gradient_calls"),
          .max_prox_calls = limit("max_prox_calls"),

          .by_nodes = stop.text("by") == "nodes",
          .max_join_wait_s = stop.real("max_join_wait_s"),
          .watchdog_s = stop.real("watchdog_s")};
}

RunPlan::RunPlan(Instance& instance, const Parameters& algorithm_parameters)
    : chosen_(instance.configuration()),
      stream_(capabilities_of(instance.problem()).stream),
      repeats_pass_(chosen_.repeats_pass()) {
  const auto& kind = chosen_.algorithm.find<AlgorithmKind>();
  algorithm = kind.make(algorithm_parameters);
  capabilities_ = capabilities_of(kind, algorithm.get());
  choose_program(instance, algorithm_parameters);
  is_judged = !chosen_.problem.kind.empty() && (in_rounds || !kind.needs.empty());
  has_target = is_judged && chosen_.stop.parameters.real("error") > 0 && stream_ == nullptr &&
               !chosen_.measures_all_solves() && has_a_criterion(instance);
  check();
}

// A method over a tree has other programs for a tree that changes.
void RunPlan::choose_program(Instance& instance, const Parameters& algorithm_parameters) {
  const Network& network = instance.network();
  const bool has_one_root = algorithm->setup().tree && !capabilities_.serves_any_sink;
  sinks = has_one_root ? std::vector{network.sink} : network.sinks();
  const bool adopts_tree = chosen_.routing.find<RoutingKind>().adopts_tree;
  in_rounds = !capabilities_.is_protocol;
  if (repeats_pass_) {
    // Churn would interrupt the tree's set-up, so the tree then grows by its own repairs.
    const bool mends = chosen_.routing.kind == "mending";
    const bool grows = mends && chosen_.sets_up_by_protocol() &&
                       chosen_.dynamics.network_changes() && network.parents.empty();
    algorithm = capabilities_.make_repeated(
        algorithm_parameters,
        {algorithm_parameters.real("period_s"), adopts_tree && !grows, mends});
    in_rounds = false;
  } else if (capabilities_.make_routed && (!adopts_tree || sinks.size() > 1)) {
    algorithm = capabilities_.make_routed(
        algorithm_parameters,
        chosen_.nodes_stop() ? std::optional(chosen_.stop.parameters.real("error")) : std::nullopt);
    in_rounds = false;
  } else if (capabilities_.make_stopping && chosen_.nodes_stop()) {
    algorithm =
        capabilities_.make_stopping(algorithm_parameters, chosen_.stop.parameters.real("error"));
  }
}

// A single pass ends by itself.
std::optional<double> RunPlan::counts_to_stop() const {
  if (!chosen_.nodes_stop() || !in_rounds || capabilities_.make_repeated ||
      capabilities_.make_stopping)
    return std::nullopt;
  return chosen_.stop.parameters.real("error");
}

void RunPlan::check() const {
  if (chosen_.nodes_stop() && is_judged &&
      (stream_ != nullptr || repeats_pass_ || chosen_.stop.parameters.real("error") == 0))
    chosen_.stop.refuse(
        "by",
        "the nodes need a target: an error above 0, data that stay, and no pass that repeats");
  if (chosen_.nodes_stop() && capabilities_.is_protocol)
    warn_once(chosen_.algorithm.kind +
              " has no rounds, so with stop.by = \"nodes\" it runs until its programs return, or "
              "to a limit");
  const bool repeats_solves = chosen_.top.parameters.has("solve_every_s");
  if (stream_ != nullptr && repeats_solves) {
    chosen_.top.refuse(
        "solve_every_s",
        "does not go with problem.period_s; algorithm.iterations_per_period sets the pace there");
  }
  if (repeats_solves && repeats_pass_ && chosen_.algorithm.parameters.given("period_s"))
    chosen_.algorithm.refuse("period_s", "give either this or solve_every_s");
  if (chosen_.has_common_key("iterations_per_period") && stream_ == nullptr)
    chosen_.algorithm.refuse("iterations_per_period", "has no effect without problem.period_s");
  const Parameters& stop = chosen_.stop.parameters;
  if (real_if_given(chosen_.stop, "warm_up_s").value_or(0) >= stop_rule(stop).max_time_s)
    chosen_.stop.refuse("warm_up_s", "expected a time before max_time_s");
  if (stream_ != nullptr && stop.given("error") && stop.real("error") > 0)
    warn_once("stop.error ends no run whose data keep coming; see mean_error");
  const Parameters& transport = chosen_.transport.parameters;
  if (transport.text("encoding") == "delta" && is_judged &&
      (!in_rounds || capabilities_.make_repeated))
    chosen_.transport.refuse(
        "encoding", fmt::format("delta is for methods that iterate in rounds; give {} another",
                                chosen_.algorithm.kind));
  if (transport.given("take_back") && transport.text("take_back") == "always" && in_rounds &&
      !takes_back())
    warn_once(chosen_.algorithm.kind +
              " cannot take a neighbour back, whatever transport.take_back says");
}

bool RunPlan::takes_back() const {
  return capabilities_.is_resilient && chosen_.transport.parameters.text("take_back") == "always";
}

std::optional<Pace> RunPlan::pace() const {
  const Parameters& own = chosen_.algorithm.parameters;
  if (stream_ == nullptr) return std::nullopt;
  if (chosen_.has_common_key("iterations_per_period"))
    return Pace{*chosen_.period_s(), static_cast<int>(own.integer("iterations_per_period"))};
  if (capabilities_.is_filter) return Pace{*chosen_.period_s(), 1};
  return std::nullopt;
}

// Of a run that goes by the clock, if the scenario gives no limit that is sure to end it.
double RunPlan::usual_length_s(const Simulation& simulation) const {
  const Parameters& stop = chosen_.stop.parameters;
  if (stop.has("max_time_s") || stop.has("max_energy_j") ||
      deaths_will_come(stop_rule(stop).dead_nodes, simulation))
    return StopRule::kNoLimit;
  const double periods_s =
      static_cast<double>(stop.integer("periods")) * chosen_.period_s().value_or(0);
  if (stream_ != nullptr) {
    const bool is_counted = in_rounds && stop.has("max_iterations");
    return is_counted ? StopRule::kNoLimit : stream_->figures().length_s.value_or(periods_s);
  }
  if (chosen_.measures_all_solves()) return periods_s;
  return in_rounds ? StopRule::kNoLimit
                   : chosen_.dynamics.last_return_s + stop.real("protocol_time_s");
}

// Nodes may wait for ever: for a neighbour, or for a death.
double RunPlan::longest_wait_s(const StopRule& stop) const {
  constexpr double kPeriodsPerIteration = 10;
  return stop.converges_from_s + chosen_.stop.parameters.real("max_wait_s") +
         (pace() ? kPeriodsPerIteration * stop.max_iterations * pace()->period_s : 0);
}

std::optional<ErrorSampling> RunPlan::error_sampling(double length_s) const {
  constexpr double kSamplesPerPeriod = 16;
  const bool has_length = std::isfinite(length_s);
  const double period_s = chosen_.period_s().value_or(1);
  const double from_s =
      real_if_given(chosen_.stop, "warm_up_s").value_or(has_length ? length_s / 5 : 10 * period_s);
  if (from_s >= length_s) return std::nullopt;
  const double interval_s = period_s / kSamplesPerPeriod;
  return ErrorSampling{from_s, has_length ? std::clamp(interval_s, (length_s - from_s) / 1e5,
                                                       (length_s - from_s) / 2000)
                                          : interval_s};
}

std::optional<double> RunPlan::sample_s(double length_s) const {
  if (chosen_.top.parameters.has("sample_s")) return chosen_.top.parameters.real("sample_s");
  if (in_rounds || has_target || std::isinf(length_s)) return std::nullopt;
  if (is_judged && chosen_.measures_all_solves() && !repeats_pass_) return std::nullopt;
  // A prime, so that the rows do not all fall on the start of a period.
  return length_s / (repeats_pass_ || stream_ != nullptr ? 997 : 100);
}

void RunPlan::apply(StopRule stop, bool estimates_lifetime, Simulation& simulation) const {
  const bool repeats_solves =
      chosen_.top.parameters.has("solve_every_s") && is_judged && !repeats_pass_;
  if (repeats_solves && (estimates_lifetime || chosen_.measures_all_solves())) {
    simulation.solve_period = {*chosen_.period_s(), chosen_.measures_all_solves()};
  } else if (!has_target) {
    stop.error = 0;
  }
  if (!simulation.solve_period) stop.converges_from_s = chosen_.dynamics.last_return_s;
  stop.max_time_s = std::min(stop.max_time_s, usual_length_s(simulation));

  simulation.programs.rounds =
      in_rounds ? std::optional(RoundPlan{takes_back(), pace(), counts_to_stop()}) : std::nullopt;
  simulation.programs.has_data = is_judged;
  if (is_judged && (stream_ != nullptr || repeats_pass_))
    simulation.programs.data_period_s = chosen_.period_s();
  simulation.sinks = sinks;
  simulation.sampling.overdue_s = chosen_.stop.parameters.real("overdue_s");
  simulation.transport = chosen_.transport.find<TransportKind>().make(chosen_.transport.parameters);
  simulation.sampling.is_steady =
      stream_ != nullptr || chosen_.measures_all_solves() ||
      (!has_target && (!in_rounds || chosen_.dynamics.network_changes()));
  simulation.sampling.sample_s = sample_s(stop.max_time_s);
  const bool moves = stream_ != nullptr || chosen_.dynamics.network_changes() || repeats_pass_;
  if (is_judged && moves && !has_target && !repeats_solves)
    simulation.sampling.error_sampling = error_sampling(stop.max_time_s);

  const bool may_wait = takes_back() || std::isfinite(stop.dead_nodes);
  if (may_wait && std::isinf(std::min(stop.max_time_s, stop.max_energy_j)) &&
      !deaths_will_come(stop.dead_nodes, simulation))
    stop.max_time_s = longest_wait_s(stop);
  simulation.stop = stop;
  if (stream_ == nullptr) return;
  // Data that arrive just as the run ends could not have been used.
  const double last_s = stop.max_time_s - 2e-6;
  SamplingPlan& sampling = simulation.sampling;
  const auto end_early = [last_s](auto& function) {
    if (!function) return;
    function = [whole = std::move(function), last_s](auto estimates, double time_s, auto... more) {
      return whole(estimates, std::min(time_s, last_s), more...);
    };
  };
  end_early(sampling.judge);
  end_early(sampling.judge_each);
  end_early(sampling.describe);
}

}  // namespace wsnsim
