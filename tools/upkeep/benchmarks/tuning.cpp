// The search by forecasts against the compass search and a fine grid, on the starter scenario.
#include "wsnsim/tools/study/tuning.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "wsnsim/tools/study/single_run.hpp"
#include "wsnsim/tools/study/study.hpp"
#include "wsnsim/tools/upkeep/benchmarks/groups.hpp"
#include "wsnsim/tools/upkeep/benchmarks/workspace.hpp"

namespace wsnsim::benchmark {
namespace {

double steps_with(Instance& instance, const TunedValues& values, double at_most) {
  StopRule stop = stop_rule(instance.configuration().stop.parameters);
  stop.max_steps = std::min(stop.max_steps, at_most);
  const Verdict verdict = try_run(instance, values, stop, false).verdict;
  return verdict.status == Status::converged ? verdict.last.costs.steps : StopRule::kNoLimit;
}

// In steps of 4%, from a quarter of the default to eight times that.
double best_on_grid(Instance& instance) {
  const std::string& name = instance.configuration().algorithm.tunables[0].declared->name;
  const double usual = algorithm_parameters(instance, {}).real(name);
  double best = steps_with(instance, {}, StopRule::kNoLimit);
  for (int step = -35; step <= 53; ++step)
    best = std::min(best, steps_with(instance, {{name, usual * std::pow(1.04, step)}}, best));
  return best;
}

// The seeds are not those on which the search's constants were chosen.
constexpr int kFirstSeed = 101, kFields = 10;

void for_each_tuned(int field, const std::function<void(Instance&)>& work) {
  Study study(
      {WSNSIM_SOURCE_DIR "/scenarios/starter.toml", {fmt::format("seed={}", kFirstSeed + field)}},
      Study::Purpose::run);
  study.for_each_run([&](const Study::Entry& entry, int repetition) {
    if (repetition > 1 || entry.configuration.algorithm.tunables.empty()) return;
    study.instance().select(entry.configuration, 1);
    work(study.instance());
  });
}

TunedValues tuned_by(Instance& instance, bool forecasts) {
  std::vector<std::string> warnings;
  return tune(instance, warnings, forecasts);
}

int fields_near_best() {
  int fields = 0;
  for (int field = 0; field < kFields; ++field) {
    bool all_are_near = true;
    for_each_tuned(field, [&](Instance& instance) {
      all_are_near &= steps_with(instance, tuned_by(instance, true), StopRule::kNoLimit) <=
                      1.05 * best_on_grid(instance);
    });
    fields += all_are_near;
  }
  return fields;
}

Pair time_both_searches() {
  Pair total{};
  for (int field = 0; field < kFields; ++field) {
    for_each_tuned(field, [&](Instance& instance) {
      total.ours.seconds += seconds_of([&] { tuned_by(instance, true); });
      total.baseline.seconds += seconds_of([&] { tuned_by(instance, false); });
    });
  }
  return total;
}

}  // namespace

void against_compass_search() {
  print_line({.work = "Tuning the starter scenario on 10 fields",
              .baseline = "compass search",
              .times_the_time = 0.5},
             time_both_searches);
  const int near_best = fields_near_best();
  fmt::print("| Of those, within 5% of the best | {} | a fine grid | | 9 | {} |\n", near_best,
             near_best >= 9 ? "yes" : "**no**");
}

}  // namespace wsnsim::benchmark
