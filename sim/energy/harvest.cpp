#include "wsnsim/sim/energy/harvest.hpp"

#include <algorithm>
#include <utility>

namespace wsnsim {

std::vector<Income::Level>::const_iterator EnergyStore::next_level() const {
  return std::ranges::upper_bound(harvester_->income->levels, place_in_income(), {},
                                  &Income::Level::from);
}

double EnergyStore::income_mw() const {
  return harvester_->scale * std::prev(next_level())->power_mw;
}

Time EnergyStore::next_change() const {
  const Income& income = *harvester_->income;
  if (income.is_constant()) return kNever;
  const auto next = next_level();
  return settled_at_ + (next == income.levels.end() ? income.length : next->from) -
         place_in_income();
}

void EnergyStore::settle(Time now, double spent_j) {
  const double earned_j = income_mw() * 1e-3 * to_seconds(now - settled_at_);
  settled_at_ = now;
  harvested_j_ += earned_j;
  level_j_ += earned_j - (spent_j - std::exchange(spent_j_, spent_j));
  if (level_j_ <= harvester_->capacity_j) return;
  spilled_j_ += level_j_ - harvester_->capacity_j;
  level_j_ = harvester_->capacity_j;
}

}  // namespace wsnsim
