// What a node earns from its surroundings, and the store of limited size that this charges.
#pragma once

#include <memory>
#include <vector>

#include "wsnsim/sim/core/time.hpp"

namespace wsnsim {

// Each level holds from its time until the next. After `length` they repeat.
struct Income {
  struct Level {
    Time from;
    double power_mw;
  };

  std::vector<Level> levels;  // ascending, from 0
  Time length = kNever;

  bool is_constant() const { return levels.size() == 1; }
};

struct Harvester {
  std::shared_ptr<const Income> income{};  // null if the node has none
  double scale = 1;                        // of the income's levels
  Time start = 0;                          // how far into them the run begins
  double capacity_j = 0;
  double restart_j = 0;  // a node that ran empty starts again with so much
};

class EnergyStore {
 public:
  EnergyStore(const Harvester& harvester, double level_j)
      : harvester_(&harvester), level_j_(level_j) {}

  // Books the time up to `now`, by which the node has spent so much in all. The draw counts as even
  // since the last call, and the income must not have changed before `now`.
  void settle(Time now, double spent_j);

  double income_mw() const;
  Time next_change() const;  // of the income

  double level_j() const { return level_j_; }
  double harvested_j() const { return harvested_j_; }  // spilled or not
  double spilled_j() const { return spilled_j_; }

 private:
  Time place_in_income() const {
    return (settled_at_ + harvester_->start) % harvester_->income->length;
  }
  std::vector<Income::Level>::const_iterator next_level() const;

  const Harvester* harvester_;
  double level_j_;
  double harvested_j_ = 0;
  double spilled_j_ = 0;
  double spent_j_ = 0;
  Time settled_at_ = 0;
};

}  // namespace wsnsim
