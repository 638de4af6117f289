// How a run of an algorithm goes: whether it repeats, pauses and takes neighbours back, and when it
// ends. All of it follows from what changes in the scenario.
#pragma once

#include "wsnsim/algorithms/support/stream.hpp"
#include "wsnsim/tools/study/instance.hpp"

namespace wsnsim {

StopRule stop_rule(const Parameters& stop);

struct Course {
  // Throws InputError for keys that do not go together.
  Course(Instance& instance, const Parameters& algorithm_parameters);

  // A tuning trial may have lowered the limits of `stop`.
  void apply(StopRule stop, bool estimates_lifetime, Simulation& simulation) const;

  std::unique_ptr<Algorithm> algorithm;  // one that makes a single pass repeats it if it must
  bool in_rounds = true;
  bool is_judged = false;   // against an optimum
  bool has_target = false;  // so that it ends below stop.error

 private:
  void check() const;
  bool takes_back() const;
  std::optional<Pace> pace() const;
  TransportSettings transport(int nodes) const;
  double usual_length_s(const Simulation& simulation) const;
  double longest_wait_s(const StopRule& stop) const;
  std::optional<ErrorSampling> error_sampling(double length_s) const;
  std::optional<double> sample_s(double length_s) const;

  const Configuration& chosen_;
  const Stream* stream_;
  std::optional<double> period_s_;  // of the data, the solves or the passes
  bool repeats_itself_ = false;
};

}  // namespace wsnsim
