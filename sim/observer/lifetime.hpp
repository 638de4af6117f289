// When the first battery will be empty, for a run that ends before that. Nothing if none ever will.
#pragma once

#include <optional>
#include <vector>

#include "wsnsim/sim/observer/sampler.hpp"

namespace wsnsim {

// Each node goes on at its mean power since its set-up. Nothing if an income follows a trace.
std::optional<double> lifetime_at_mean_power_s(const World& world, const Power& power,
                                               const Sampler& sampler,
                                               std::span<const NodeOutcome> nodes);

// What each node spends on a solve and on the wait for the next, over several periods.
class PeriodCosts {
 public:
  PeriodCosts(const World& world, double period_s)
      : world_(world), period_s_(period_s), nodes_(world.graph.nodes()) {}

  void begin_period();  // it ends the last one too
  void end_solve();

  // Whether more periods would hardly change the lifetime.
  bool is_settled() const;
  // These two are for the start of a period.
  std::optional<double> lifetime_s() const;
  double mean_power_mw() const;

 private:
  struct Account {
    double spent_before_j = 0;  // this period
    double solves_j = 0;
    double periods_j = 0;
    double squares_j2 = 0;  // of each period's
  };

  double time_left_s(int node) const;
  int first_to_empty() const;

  const World& world_;
  double period_s_;
  std::vector<Account> nodes_;
  int periods_ = -1;  // that are over
  double begun_s_ = 0;
  double solving_s_ = 0;
};

}  // namespace wsnsim
