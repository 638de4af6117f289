// When a run ends: at the first row of its trace that is below the error, or as soon as it reaches
// a limit.
#pragma once

#include <limits>
#include <optional>
#include <string>

#include "wsnsim/sim/outcome.hpp"

namespace wsnsim {

struct World;

struct StopRule {
  static constexpr double kNoLimit = std::numeric_limits<double>::infinity();

  double error = 0;
  double max_iterations = kNoLimit;
  double max_steps = kNoLimit;
  double max_time_s = kNoLimit;
  double max_energy_j = kNoLimit;
  double watchdog_s = 60;  // of wall time, for a program that does not yield

  bool ends_while_idle() const { return max_time_s < kNoLimit || max_energy_j < kNoLimit; }
};

struct Ending {
  Status status;
  std::string reason{};
};

class Stopper {
 public:
  Stopper(const StopRule& rule, World& world);

  std::optional<Ending> at_row(const TraceRow& row);
  // `least_steps` is what the next row will have at least.
  std::optional<Ending> between_rows(double least_steps) const {
    if (reached_ != nullptr) return ending_at(reached_);
    if (least_steps > rule_.max_steps) return ending_at(&StopRule::max_steps);
    return std::nullopt;
  }

 private:
  void reach_time_limit(int) { reached_ = &StopRule::max_time_s; }
  void watch_energy(int);
  Ending ending_at(double StopRule::* limit) const;
  std::optional<Ending> limit_at(const TraceRow& row, bool or_just_met) const;

  const StopRule& rule_;
  World& world_;
  double StopRule::* reached_ = nullptr;  // by the clock or the batteries
  std::optional<double> first_error_;
};

}  // namespace wsnsim
