// wsnsim against itself, as the work grows.
#include <fmt/core.h>

#include "wsnsim/tools/upkeep/benchmarks/baselines.hpp"
#include "wsnsim/tools/upkeep/benchmarks/groups.hpp"
#include "wsnsim/tools/upkeep/benchmarks/measure.hpp"

namespace wsnsim::benchmark {
namespace {

void print_growth(const std::string& work, const Usage& larger, const Usage& smaller,
                  double target) {
  print_slowdown(work, in_s_and_mb(larger), "a tenth: " + in_s_and_mb(smaller),
                 larger.seconds / smaller.seconds, target,
                 larger.megabytes <= 1.1 * smaller.megabytes, ", flat memory");
}

}  // namespace

// On a deployed MAC an iteration is a unicast to each neighbour, and so far more work.
void by_nodes() {
  const Workspace workspace(kGrid);
  for (const auto& [mac, iterations] :
       {std::pair{"ideal", 20}, {"tdma", 20}, {"csma", 5}, {"tsch", 2}, {"lpl", 1}}) {
    const Words sets{fmt::format("mac.kind={}", mac),
                     fmt::format("stop.max_iterations={}", iterations)};
    const Usage smaller = workspace.run({sets[0], sets[1], "topology.nodes=10000"}, 1, 2);
    const Usage larger = workspace.run({sets[0], sets[1], "topology.nodes=100000"}, 1, 1);
    print_slowdown(fmt::format("100000 nodes, `{}`", mac), in_s_and_mb(larger),
                   "a tenth: " + in_s_and_mb(smaller), larger.seconds / smaller.seconds, 15,
                   larger.megabytes <= 2000, ", 2000 MB");
  }
}

void by_idle_time() {
  const Workspace workspace(R"(
topology = { kind = "lattice", nodes = 49 }
channel = { kind = "bernoulli", loss = 0.1 }
algorithm.kind = "collect"
)");
  for (const std::string name : {"tsch", "lpl", "tdma"}) {
    const auto run = [&](int stretch) {
      Words sets{"mac.kind=" + name, fmt::format("algorithm.period_s={}", 60 * stretch),
                 fmt::format("stop.max_time_s={}", 36'000 * stretch)};
      if (name == "tsch") sets.emplace_back("mac.beacon_s=0");
      return workspace.run(sets).seconds;
    };
    const double hours = run(1), weeks = run(100);
    print_slowdown(fmt::format("The same packets over 42 days, `{}`", name), in_s(weeks),
                   "over 10 hours: " + in_s(hours), weeks / hours, 2);
  }
}

void by_length() {
  const Workspace workspace(kGrid);
  const auto run = [&](int iterations) {
    return workspace.run({"topology.nodes=49", fmt::format("stop.max_iterations={}", iterations)});
  };
  print_growth("30000 iterations, 49 nodes", run(30'000), run(3'000), 10);

  const Workspace changing(R"(
topology = { kind = "geometric", nodes = 30, range_m = 35 }
problem = { kind = "average", period_s = 60 }
mac = { kind = "tsch" }
churn = { on_s = 3000, off_s = 100 }
mobility = { kind = "random-waypoint", speed_m_s = 0.01 }
hardware = { battery_j = 2, harvest_mw = 2 }
[[algorithm]]
kind = "sink"
[[algorithm]]
kind = "flow-updating"
iterations_per_period = 1
)");
  const auto live = [&](int days) {
    return changing.run({fmt::format("stop.max_time_s={}", days * 86'400)}, 1, 1);
  };
  print_growth("10 days of churn, movement and harvesting, 30 nodes", live(10), live(1), 10);
}

void by_runs() {
  const Workspace workspace(
      "topology = { kind = 'complete', nodes = 10 }\nproblem.kind = 'average'\nalgorithm.kind = "
      "'tb-adm'\n");
  const auto run = [&](int runs, int jobs) {
    return workspace.run({fmt::format("repetitions={}", runs)}, jobs, runs > 1000 ? 2 : 3);
  };
  const auto seconds_per_empty_run = [](int jobs) {
    return best_seconds([jobs] { run_empty_simgrid(1000, jobs); }) / 1000;
  };
  const double empty = seconds_per_empty_run(1);
  const Usage many = run(5000, 1);
  print_slowdown("A sweep of 10-node runs, per run", fmt::format("{:.2f} ms", many.seconds / 5),
                 fmt::format("empty SimGrid: {:.2f} ms", empty * 1e3), many.seconds / 5000 / empty,
                 2);
  print_growth("5000 such runs", many, run(500, 1), 12);
  const Usage parallel = run(5000, 2);
  print_speedup("The same on two jobs", in_s(parallel.seconds),
                fmt::format("one job: {}; empty runs gain {:.1f}×", in_s(many.seconds),
                            empty / seconds_per_empty_run(2)),
                many.seconds / parallel.seconds, 1.8);
}

}  // namespace wsnsim::benchmark
