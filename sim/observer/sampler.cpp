#include "wsnsim/sim/observer/sampler.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace wsnsim {
namespace {

// A run has diverged once its error is this many times its first, or this many times the optimum.
constexpr double kDivergence = 1e9;

using Limit = std::pair<const char*, double StopRule::*>;
constexpr std::array<Limit, 4> kLimits{{{"max_iterations", &StopRule::max_iterations},
                                        {"max_steps", &StopRule::max_steps},
                                        {"max_time_s", &StopRule::max_time_s},
                                        {"max_energy_j", &StopRule::max_energy_j}}};

void make_nan_infinite(std::optional<double>& error) {
  if (error && std::isnan(*error)) error = std::numeric_limits<double>::infinity();
}

void add_to(ByState& total, const ByState& part) {
  total = {total.tx + part.tx, total.rx + part.rx, total.listen + part.listen,
           total.sleep + part.sleep, total.cpu + part.cpu};
}

void keep_smaller(std::optional<double>& least, double candidate) {
  least = std::min(least.value_or(candidate), candidate);
}

}  // namespace

Sampler::Sampler(const Simulation& simulation, World& world, PayloadPool& payloads)
    : simulation_(simulation),
      world_(world),
      nodes_(world.graph.nodes()),
      estimates_(world.graph.nodes()),
      living_(world.graph.nodes()),
      awaited_(living_) {
  const SharedPayload start = payloads.copy_of(Vector::Zero(simulation.dimension));
  for (Watched& node : nodes_) node.current.estimate = start;
  const StopRule& stop = simulation.stop;
  if (stop.max_time_s < StopRule::kNoLimit) {
    world.agenda.in_background<&Sampler::reach_time_limit>(from_seconds(stop.max_time_s), this, 0);
  }
  if (stop.max_energy_j < StopRule::kNoLimit) watch_energy(0);
}

// Looks again at the earliest time at which the limit could be reached.
void Sampler::watch_energy(int) {
  constexpr double kTolerance = 1e-6;
  const double limit_j = simulation_.stop.max_energy_j;
  const double left_j = limit_j - world_.energy.network_spent_j();
  if (left_j <= 0) {
    limit_ = &StopRule::max_energy_j;
    return;
  }
  const double wait_s = (left_j + kTolerance * limit_j) / world_.energy.network_peak_w();
  world_.agenda.in_background<&Sampler::watch_energy>(std::max<Time>(from_seconds(wait_s), 1), this,
                                                      0);
}

void Sampler::note_setup_end(int node) {
  nodes_[node].setting_up = false;
  nodes_[node].setup_energy_j = world_.energy.spent_j(node);
}

void Sampler::note_role(int node, const Briefing& briefing) {
  Watched& watched = nodes_[node];
  watched.role.host = briefing.host;
  if (briefing.color >= 0) watched.role.color = briefing.color;
  if (briefing.parent != kNoNeighbor) {
    watched.role.parent = world_.graph.neighbors(node)[briefing.parent];
  } else if (!briefing.children.empty()) {
    watched.role.parent = node;
  }
}

bool Sampler::is_awaited(int node) const {
  const Watched& watched = nodes_[node];
  return watched.pending.empty() && world_.alive(node) && !(watched.ended && watched.reports > 0);
}

void Sampler::note_handed_over(int node, std::int64_t step_values, std::int64_t transfer_values) {
  Watched& watched = nodes_[node];
  watched.handed.step_values += step_values;
  watched.handed.transfer_values += transfer_values;
  if (watched.pending.empty()) least_step_values_ += step_values;
}

void Sampler::note_report(int node, SharedPayload estimate) {
  Watched& watched = nodes_[node];
  auto& pending = watched.pending;
  ++watched.reports;
  if (pending.empty()) {
    --awaited_;
    ++queued_;
  }
  if (pending.full()) pending.set_capacity(2 * pending.size() + 2);
  pending.push_back({watched.handed, std::move(estimate)});
  // Nodes that hear from each other are never more iterations apart than hops.
  constexpr std::size_t kSlack = 1000;
  if (pending.size() > nodes_.size() + kSlack) runaway_ = node;
}

void Sampler::note_program_end(int node) {
  awaited_ -= is_awaited(node);
  nodes_[node].ended = true;
  awaited_ += is_awaited(node);
}

// Call it while the node still counts as alive.
void Sampler::note_death(int node) {
  --living_;
  awaited_ -= is_awaited(node);
  queued_ -= !nodes_[node].pending.empty();
}

void Sampler::note_give_up(int iterations) {
  delay_.iterations_to_count = std::max(delay_.iterations_to_count, iterations);
}

std::optional<RunOutcome> Sampler::add_row() {
  queued_ = 0;
  least_step_values_ = 0;
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    Watched& watched = nodes_[node];
    auto& pending = watched.pending;
    if (pending.empty()) {
      watched.current.handed = watched.handed;
    } else {
      watched.current = std::move(pending.front());
      pending.pop_front();
    }
    awaited_ += is_awaited(node);
    queued_ += !pending.empty() && world_.alive(node);
    least_step_values_ += (pending.empty() ? watched.handed : pending.front().handed).step_values;
  }
  ++row_.iteration;
  measure_row();

  const double error = row_.error.value_or(0);
  if (row_.iteration == 1) first_error_ = error;
  if (std::isinf(error) || error > kDivergence * std::max(first_error_, 1.0)) {
    return conclude(Status::diverged, fmt::format("the error grew to {:.3g}", error));
  }
  if (row_.error && error < simulation_.stop.error && !limit_at_row(/*or_just_met=*/false)) {
    return conclude(Status::converged, "");
  }
  if (auto limit = limit_at_row(/*or_just_met=*/true)) return conclude(Status::limit, *limit);
  if (row_.iteration == 1 || row_.iteration % stride_ == 0) trace_.push_back(row_);
  if (std::ssize(trace_) >= simulation_.trace_rows) thin_trace();
  return std::nullopt;
}

std::optional<std::string> Sampler::limit_between_rows() const {
  if (limit_ != nullptr) return limit_in_words(limit_);
  const double values_per_step = static_cast<double>(simulation_.dimension) * std::ssize(nodes_);
  if (static_cast<double>(least_step_values_) / values_per_step > simulation_.stop.max_steps) {
    return limit_in_words(&StopRule::max_steps);
  }
  return std::nullopt;
}

RunOutcome Sampler::cut_short(Status status, std::string reason) {
  for (Watched& watched : nodes_) {
    if (watched.pending.empty()) {
      watched.current.handed = watched.handed;
    } else {
      watched.current = watched.pending.front();
    }
  }
  // Where all have done their work, no iteration is unfinished.
  if (!all_rest() || living_ == 0 || row_.iteration == 0) ++row_.iteration;
  measure_row();
  if (!trace_.empty() && trace_.back().iteration == row_.iteration &&
      trace_.back().costs == row_.costs) {
    trace_.pop_back();
  }
  return conclude(status, std::move(reason));
}

Costs Sampler::costs_of(const Handed& handed, const Tally& tally, int nodes) const {
  const auto dimension = static_cast<double>(simulation_.dimension);
  return {.steps = static_cast<double>(handed.step_values) / (dimension * nodes),
          .transfers = static_cast<double>(handed.transfer_values) / dimension,
          .frames = tally.frames,
          .bytes = tally.bytes,
          .ack_frames = tally.ack_frames,
          .retry_frames = tally.retry_frames,
          .lost_frames = tally.lost_frames,
          .collisions = tally.collisions,
          .dropped_frames = tally.dropped_frames};
}

double Sampler::setup_energy_j(int node, double energy_j) const {
  return nodes_[node].setting_up ? energy_j : nodes_[node].setup_energy_j;
}

void Sampler::measure_row() {
  const Costs last_row = row_.costs;
  Handed handed;
  Tally tally;
  Costs drawn;
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    const Report& report = nodes_[node].current;
    const double energy_j = world_.energy.spent_j(node);
    handed.step_values += report.handed.step_values;
    handed.transfer_values += report.handed.transfer_values;
    tally += world_.tally_now(node);
    drawn.energy_j += energy_j;
    drawn.max_node_energy_j = std::max(drawn.max_node_energy_j, energy_j);
    drawn.setup_energy_j += setup_energy_j(node, energy_j);
    estimates_[node] = world_.alive(node) ? &report.estimate->values : nullptr;
  }
  row_.dead_nodes = world_.graph.nodes() - living_;
  row_.costs = costs_of(handed, tally, world_.graph.nodes());
  row_.costs.energy_j = drawn.energy_j;
  row_.costs.max_node_energy_j = drawn.max_node_energy_j;
  row_.costs.setup_energy_j = drawn.setup_energy_j;
  row_.costs.time_s = to_seconds(world_.agenda.now());
  if (delay_.iterations_to_count > 0) count_delay(last_row);
  Errors errors = simulation_.judge(estimates_);
  make_nan_infinite(errors.error);
  make_nan_infinite(errors.truth_error);
  row_.error = errors.error;
  row_.truth_error = errors.truth_error;
}

void Sampler::count_delay(const Costs& last_row) {
  const int iterations = std::exchange(delay_.iterations_to_count, 0);
  Costs from = last_row;
  if (iterations > 1) {
    const auto after =
        std::ranges::upper_bound(trace_, row_.iteration - iterations, {}, &TraceRow::iteration);
    from = after == trace_.begin() ? Costs() : std::prev(after)->costs;
  }
  if (from.time_s < delay_.counted_until.time_s) from = delay_.counted_until;
  delay_.energy_j += row_.costs.energy_j - from.energy_j;
  delay_.time_s += row_.costs.time_s - from.time_s;
  delay_.counted_until = row_.costs;
}

// Keeps the first row and every other one of the rest.
void Sampler::thin_trace() {
  stride_ *= 2;
  std::erase_if(trace_, [&](const TraceRow& row) {
    return row.iteration > 1 && row.iteration % stride_ != 0;
  });
}

std::string Sampler::limit_in_words(double StopRule::* limit) const {
  const auto* const found = std::ranges::find(kLimits, limit, &Limit::second);
  return fmt::format("reached stop.{} = {}", found->first, simulation_.stop.*limit);
}

std::optional<std::string> Sampler::limit_at_row(bool or_just_met) const {
  const std::array values{static_cast<double>(row_.iteration), row_.costs.steps, row_.costs.time_s,
                          row_.costs.energy_j};
  for (std::size_t index = 0; index < kLimits.size(); ++index) {
    const double limit = simulation_.stop.*kLimits[index].second;
    if (values[index] > limit || (or_just_met && values[index] == limit)) {
      return limit_in_words(kLimits[index].second);
    }
  }
  return std::nullopt;
}

RunOutcome Sampler::conclude(Status status, std::string reason) {
  trace_.push_back(row_);
  RunOutcome outcome{{.verdict = {status, std::move(reason), row_}, .trace = std::move(trace_)},
                     {{"give_up_energy_j", delay_.energy_j}, {"give_up_time_s", delay_.time_s}}};
  Verdict& verdict = outcome.verdict;
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    const Report& report = nodes_[node].current;
    const StateTimes times = world_.energy.times(node);
    const Hardware& hardware = world_.hardware[node];
    NodeOutcome& result = outcome.nodes.emplace_back(nodes_[node].role);
    result.time_s = times.seconds();
    result.energy_j = times.joules(hardware);
    const double energy_j = result.energy_j.total();
    result.costs = costs_of(report.handed, world_.tally_now(node), 1);
    result.costs.energy_j = result.costs.max_node_energy_j = energy_j;
    result.costs.setup_energy_j = setup_energy_j(node, energy_j);
    result.costs.time_s = to_seconds(times.life());
    result.battery_left_j = hardware.battery_j - energy_j;
    if (!world_.alive(node)) {
      result.died_s = result.costs.time_s;
      keep_smaller(verdict.first_death_s, *result.died_s);
    }
    add_to(verdict.energy_j, result.energy_j);
    if (status == Status::converged && std::isfinite(hardware.battery_j / energy_j)) {
      keep_smaller(verdict.battery_solves, hardware.battery_j / energy_j);
    }
    const Vector& estimate = report.estimate->values;
    outcome.estimates.emplace_back(estimate.begin(), estimate.end());
  }
  return outcome;
}

}  // namespace wsnsim
