#include "wsnsim/tools/study/course.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "wsnsim/algorithms/protocols/repeated_pass.hpp"
#include "wsnsim/sim/core/warning.hpp"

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

double last_return_s(std::span<const Fault> faults) {
  double last_s = 0;
  for (const Fault& fault : faults) {
    if (!fault.other_end) last_s = std::max(last_s, fault.until_s.value_or(0));
  }
  return last_s;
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
  if (stop.has("dead_nodes")) rule.dead_nodes = static_cast<double>(stop.integer("dead_nodes"));
  if (stop.has("watchdog_s")) rule.watchdog_s = stop.real("watchdog_s");
  const bool limited = rule.ends_while_idle() || std::isfinite(rule.max_steps);
  const std::int64_t by_default = limited ? 10'000'000 : 10'000;
  rule.max_iterations =
      static_cast<double>(stop.has("max_iterations") ? stop.integer("max_iterations") : by_default);
  return rule;
}

Course::Course(Instance& instance, const Parameters& algorithm_parameters)
    : chosen_(instance.configuration()), stream_(Stream::of(instance.problem())) {
  constexpr double kUsualPassPeriodS = 60;
  const auto& kind = chosen_.algorithm.find<AlgorithmKind>();
  algorithm = kind.make(algorithm_parameters);
  period_s_ = stream_ != nullptr ? stream_->figures().period_s
                                 : real_if_given(chosen_.top, "solve_every_s");
  if (const auto* once = dynamic_cast<const Repeatable*>(algorithm.get())) {
    const bool has_own_period = algorithm_parameters.has("period_s");
    const bool outlives_a_node =
        chosen_.plays_solves() &&
        (!chosen_.faults.empty() || stop_rule(chosen_.stop.parameters).dead_nodes > 1);
    repeats_itself_ =
        has_own_period || stream_ != nullptr || chosen_.network_changes() || outlives_a_node;
    if (repeats_itself_) {
      // A wave of set-up takes so long that changes would tear it, and the tree can grow as it
      // mends.
      const bool grows = chosen_.sets_up_by_protocol() && chosen_.network_changes() &&
                         instance.network().parents.empty();
      algorithm = once->repeated({has_own_period ? algorithm_parameters.real("period_s")
                                                 : period_s_.value_or(kUsualPassPeriodS),
                                  !grows});
    }
  }
  in_rounds = dynamic_cast<const Protocol*>(algorithm.get()) == nullptr;
  is_judged = !chosen_.problem.kind.empty() && (in_rounds || !kind.needs.empty());
  has_target = is_judged && chosen_.stop.parameters.real("error") > 0 && stream_ == nullptr &&
               !chosen_.plays_solves();
  check();
}

void Course::check() const {
  const bool repeats_solves = chosen_.top.parameters.has("solve_every_s");
  if (stream_ != nullptr && repeats_solves) {
    chosen_.top.refuse(
        "solve_every_s",
        "does not go with problem.period_s; algorithm.iterations_per_period sets the pace there");
  }
  if (repeats_solves && repeats_itself_ && chosen_.algorithm.parameters.has("period_s"))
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
      (!in_rounds || dynamic_cast<const Repeatable*>(algorithm.get()) != nullptr))
    chosen_.transport.refuse(
        "encoding", fmt::format("delta is for methods that iterate in rounds; give {} another",
                                chosen_.algorithm.kind));
  if (transport.has("take_back") && transport.text("take_back") == "always" && in_rounds &&
      !takes_back())
    warn_once(chosen_.algorithm.kind +
              " cannot take a neighbour back, whatever transport.take_back says");
}

bool Course::takes_back() const {
  if (dynamic_cast<const Resilient*>(algorithm.get()) == nullptr) return false;
  const Parameters& transport = chosen_.transport.parameters;
  return transport.has("take_back") ? transport.text("take_back") == "always"
                                    : stream_ != nullptr || chosen_.network_changes();
}

std::optional<Pace> Course::pace() const {
  const Parameters& own = chosen_.algorithm.parameters;
  if (stream_ == nullptr) return std::nullopt;
  if (chosen_.has_common_key("iterations_per_period"))
    return Pace{*period_s_, static_cast<int>(own.integer("iterations_per_period"))};
  if (dynamic_cast<const Filter*>(algorithm.get()) != nullptr) return Pace{*period_s_, 1};
  return std::nullopt;
}

// The usual patience is for a neighbour that is lost for good once it is given up.
TransportSettings Course::transport(int nodes) const {
  const Choice& section = chosen_.transport;
  TransportSettings settings =
      section.blame([&] { return section.find<TransportKind>().make(section.parameters); });
  if (repeats_itself_ || (chosen_.network_changes() && (takes_back() || !in_rounds))) {
    if (!section.parameters.given("max_attempts")) settings.max_attempts = 32;
    if (!section.parameters.given("max_silent_rounds")) settings.max_silent_rounds = 10;
  }
  if (pace() && !section.parameters.has("hello_s"))
    settings.hello_period = std::max(settings.hello_period, from_seconds(*period_s_));
  if (repeats_itself_) {
    // Where nobody leaves, a link layer's few attempts would only lose long messages.
    settings.max_attempts_is_given |= !chosen_.network_changes();
    if (!section.parameters.has("queue_length"))
      settings.queue_length += nodes;  // a place for each child
  }
  return settings;
}

// Of a run that goes by the clock, if the scenario gives no limit that is sure to end it.
double Course::usual_length_s(const Simulation& simulation) const {
  constexpr double kUsualPeriods = 100;
  constexpr double kUsualProtocolS = 3600;
  const Parameters& given = chosen_.stop.parameters;
  if (given.has("max_time_s") || given.has("max_energy_j") ||
      deaths_will_come(stop_rule(given).dead_nodes, simulation))
    return StopRule::kNoLimit;
  if (stream_ != nullptr) {
    const bool is_counted = in_rounds && (given.has("max_iterations") || given.has("max_steps"));
    return is_counted ? StopRule::kNoLimit
                      : stream_->figures().length_s.value_or(kUsualPeriods * *period_s_);
  }
  if (chosen_.plays_solves()) return kUsualPeriods * *period_s_;
  return in_rounds ? StopRule::kNoLimit : last_return_s(simulation.faults) + kUsualProtocolS;
}

// Nodes may wait for ever: for a neighbour, or for a death.
double Course::longest_wait_s(const StopRule& stop) const {
  constexpr double kPeriodsPerIteration = 10;
  return stop.converges_from_s + kDayS +
         (pace() ? kPeriodsPerIteration * stop.max_iterations * *period_s_ : 0);
}

std::optional<ErrorSampling> Course::error_sampling(double length_s) const {
  constexpr double kSamplesPerPeriod = 16;
  const bool has_length = std::isfinite(length_s);
  const double period_s = period_s_.value_or(1);
  const double from_s =
      real_if_given(chosen_.stop, "warm_up_s").value_or(has_length ? length_s / 5 : 10 * period_s);
  if (from_s >= length_s) return std::nullopt;
  const double interval_s = period_s / kSamplesPerPeriod;
  return ErrorSampling{from_s, has_length ? std::clamp(interval_s, (length_s - from_s) / 1e5,
                                                       (length_s - from_s) / 2000)
                                          : interval_s};
}

std::optional<double> Course::sample_s(double length_s) const {
  if (chosen_.top.parameters.has("sample_s")) return chosen_.top.parameters.real("sample_s");
  if (in_rounds || has_target || std::isinf(length_s)) return std::nullopt;
  if (is_judged && chosen_.plays_solves() && !repeats_itself_) return std::nullopt;
  // A prime, so that the rows do not all fall on the start of a period.
  return length_s / (repeats_itself_ || stream_ != nullptr ? 997 : 100);
}

void Course::apply(StopRule stop, bool estimates_lifetime, Simulation& simulation) const {
  const Parameters& given = chosen_.stop.parameters;
  const bool repeats_solves =
      chosen_.top.parameters.has("solve_every_s") && is_judged && !repeats_itself_;
  if (repeats_solves && (estimates_lifetime || chosen_.plays_solves())) {
    simulation.repetition = {*period_s_, chosen_.plays_solves()};
  } else if (!has_target) {
    stop.error = 0;
  }
  if (!simulation.repetition) stop.converges_from_s = last_return_s(simulation.faults);
  stop.max_time_s = std::min(stop.max_time_s, usual_length_s(simulation));
  if (stream_ != nullptr && !given.has("max_iterations") && !given.has("max_steps"))
    stop.max_iterations = StopRule::kNoLimit;

  simulation.in_rounds = in_rounds;
  simulation.takes_back = takes_back();
  simulation.pace = pace();
  simulation.transport = transport(simulation.graph.nodes());
  simulation.is_steady = stream_ != nullptr || chosen_.plays_solves() ||
                         (!has_target && (!in_rounds || chosen_.network_changes()));
  simulation.sample_s = sample_s(stop.max_time_s);
  const bool moves = stream_ != nullptr || chosen_.network_changes() || repeats_itself_;
  if (is_judged && moves && !has_target && !repeats_solves)
    simulation.error_sampling = error_sampling(stop.max_time_s);

  const bool may_wait = simulation.takes_back || std::isfinite(stop.dead_nodes);
  if (may_wait && std::isinf(std::min(stop.max_time_s, stop.max_energy_j)) &&
      !deaths_will_come(stop.dead_nodes, simulation))
    stop.max_time_s = longest_wait_s(stop);
  simulation.stop = stop;
  if (stream_ == nullptr) return;
  // Data that arrive just as the run ends could not have been used.
  simulation.judge = [judge = std::move(simulation.judge), last_s = stop.max_time_s - 2e-6](
                         auto estimates, double time_s) {
    return judge(estimates, std::min(time_s, last_s));
  };
}

}  // namespace wsnsim
