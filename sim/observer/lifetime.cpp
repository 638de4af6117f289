#include "wsnsim/sim/observer/lifetime.hpp"

#include <algorithm>
#include <cmath>

namespace wsnsim {
namespace {

std::optional<double> from_now(const World& world, double left_s) {
  if (!std::isfinite(left_s)) return std::nullopt;
  return to_seconds(world.agenda.now()) + left_s;
}

}  // namespace

std::optional<double> lifetime_at_mean_power_s(const World& world, const Power& power,
                                               const Sampler& sampler,
                                               std::span<const NodeOutcome> nodes) {
  double least_s = StopRule::kNoLimit;
  for (int node = 0; node < world.graph.nodes(); ++node) {
    if (power.of(node).is_gone) continue;
    if (sampler.is_setting_up(node)) return std::nullopt;
    const Costs& costs = nodes[node].costs;
    double drain_w = (costs.energy_j - costs.setup_energy_j) /
                     (to_seconds(world.agenda.now()) - sampler.setup_end_s(node));
    if (const auto store = world.energy.store(node)) {
      if (store->next_change() != kNever) return std::nullopt;
      drain_w -= store->income_mw() * 1e-3;
    }
    if (drain_w > 0) least_s = std::min(least_s, nodes[node].battery_left_j / drain_w);
  }
  return from_now(world, least_s);
}

void PeriodCosts::begin_period() {
  const bool is_first = ++periods_ == 0;
  begun_s_ = to_seconds(world_.agenda.now());
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    Account& account = nodes_[node];
    const double spent_j = world_.energy.spent_j(node);
    const double period_j = spent_j - std::exchange(account.spent_before_j, spent_j);
    if (is_first) continue;
    account.periods_j += period_j;
    account.squares_j2 += period_j * period_j;
  }
}

void PeriodCosts::end_solve() {
  if (periods_ < 0) return;
  solving_s_ += to_seconds(world_.agenda.now()) - begun_s_;
  for (int node = 0; node < std::ssize(nodes_); ++node)
    nodes_[node].solves_j += world_.energy.spent_j(node) - nodes_[node].spent_before_j;
}

// Whole periods, and then as much of a solve and a wait as the rest pays for.
double PeriodCosts::time_left_s(int node) const {
  const double left_j = world_.energy.left_j(node);
  const double period_j = nodes_[node].periods_j / periods_;
  if (!world_.alive(node) || std::isinf(left_j) || period_j == 0) return StopRule::kNoLimit;
  const double solve_j = nodes_[node].solves_j / periods_;
  const double solve_s = solving_s_ / periods_;
  const double whole = std::floor(left_j / period_j);
  const double rest_j = left_j - whole * period_j;
  const double rest_s =
      rest_j < solve_j ? solve_s * rest_j / solve_j
                       : std::lerp(solve_s, period_s_, (rest_j - solve_j) / (period_j - solve_j));
  return whole * period_s_ + rest_s;
}

int PeriodCosts::first_to_empty() const {
  int first = 0;
  for (int node = 1; node < std::ssize(nodes_); ++node) {
    if (time_left_s(node) < time_left_s(first)) first = node;
  }
  return first;
}

bool PeriodCosts::is_settled() const {
  constexpr int kFewestPeriods = 5;
  constexpr int kMostPeriods = 100;
  constexpr double kStandardError = 0.004;
  if (periods_ < kFewestPeriods) return false;
  const Account& account = nodes_[first_to_empty()];
  const double mean_j = account.periods_j / periods_;
  const double variance_of_mean =
      (account.squares_j2 / periods_ - mean_j * mean_j) / (periods_ - 1);
  return periods_ == kMostPeriods || variance_of_mean <= std::pow(kStandardError * mean_j, 2);
}

std::optional<double> PeriodCosts::lifetime_s() const {
  return from_now(world_, time_left_s(first_to_empty()));
}

double PeriodCosts::mean_power_mw() const {
  double total_j = 0;
  int living = 0;
  for (int node = 0; node < std::ssize(nodes_); ++node) {
    if (!world_.alive(node)) continue;
    total_j += nodes_[node].periods_j;
    ++living;
  }
  return 1e3 * total_j / (std::max(living, 1) * periods_ * period_s_);
}

}  // namespace wsnsim
