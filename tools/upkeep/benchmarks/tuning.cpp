// The search by forecasts against the compass search and a fine grid, on the starter scenario.
#include "wsnsim/tools/study/tuning.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "wsnsim/tools/study/single_run.hpp"
#include "wsnsim/tools/study/study.hpp"
#include "wsnsim/tools/upkeep/benchmarks/groups.hpp"
#include "wsnsim/tools/upkeep/benchmarks/measure.hpp"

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

}  // namespace

// The seeds are not those on which the search's constants were chosen.
void against_compass_search() {
  constexpr int kFirstSeed = 101, kInstances = 10;
  std::array<double, 2> seconds{};
  std::array<int, 2> near_best{};
  for (int seed = kFirstSeed; seed < kFirstSeed + kInstances; ++seed) {
    Study study({WSNSIM_SOURCE_DIR "/scenarios/starter.toml", {fmt::format("seed={}", seed)}},
                Study::Purpose::run);
    std::array all_are_near{true, true};
    study.for_each_run([&](const Study::Entry& entry, int repetition) {
      if (repetition > 1 || entry.configuration.algorithm.tunables.empty()) return;
      Instance& instance = study.instance();
      instance.select(entry.configuration, 1);
      const double best = best_on_grid(instance);
      for (const int forecasts : {0, 1}) {
        std::vector<std::string> warnings;
        TunedValues tuned;
        seconds[forecasts] += seconds_of([&] { tuned = tune(instance, warnings, forecasts == 1); });
        all_are_near[forecasts] &= steps_with(instance, tuned, StopRule::kNoLimit) <= 1.05 * best;
      }
    });
    for (const int forecasts : {0, 1}) near_best[forecasts] += all_are_near[forecasts];
  }
  const auto told = [&](int forecasts) {
    return fmt::format("{}, {} within 5%", in_s(seconds[forecasts]), near_best[forecasts]);
  };
  print_slowdown("Tuning the starter scenario on 10 fields", told(1), "compass: " + told(0),
                 seconds[1] / seconds[0], 0.5, near_best[1] >= 9, ", 9 within 5%");
}

}  // namespace wsnsim::benchmark
