// Measures each line of docs/performance.md beside its baseline. Arguments pick groups by name.
#include <algorithm>
#include <cstdlib>
#include <sstream>

#include <fmt/core.h>

#include "wsnsim/tools/program.hpp"
#include "wsnsim/tools/study/single_run.hpp"
#include "wsnsim/tools/study/study.hpp"
#include "wsnsim/tools/upkeep/benchmarks/baselines.hpp"
#include "wsnsim/tools/upkeep/benchmarks/measure.hpp"

namespace wsnsim::benchmark {
namespace {

namespace fs = std::filesystem;

const char* const kGrid = R"(
topology = { kind = "lattice", nodes = 1024, diagonals = true }
problem = { kind = "average" }
algorithm = { kind = "tb-adm", c = 1 }
stop = { error = 0, max_iterations = 20 }
)";

std::string in_us(double seconds) { return fmt::format("{:.3g} µs", seconds * 1e6); }
std::string in_s(double seconds) { return fmt::format("{:.3g} s", seconds); }
std::string in_s_and_mb(const Usage& usage) {
  return fmt::format("{}, {:.0f} MB", in_s(usage.seconds), usage.megabytes);
}

void print_speedup(const std::string& work, const std::string& ours, const std::string& baseline,
                   double ratio, double target) {
  print_row(work, ours, baseline, fmt::format("{:.1f}× faster", ratio), fmt::format("{}×", target),
            ratio >= target);
}

void print_slowdown(const std::string& work, const std::string& ours, const std::string& baseline,
                    double ratio, double target, bool memory_holds = true,
                    const std::string& memory_target = "") {
  print_row(work, ours, baseline, fmt::format("{:.2f}× the time", ratio),
            fmt::format("{}×{}", target, memory_target), ratio <= target && memory_holds);
}

// Calls `work` with the scenario's first run ready to be performed.
void with_instance(const std::string& scenario, const Words& sets,
                   const std::function<void(Instance&)>& work) {
  const Workspace workspace(scenario);
  Study study({workspace.scenario(), sets}, Study::Purpose::run);
  const Configuration configuration = study.plan().configuration(0, 0);
  study.instance().select(configuration, 1);
  work(study.instance());
}

double seconds_per_frame(const std::string& program, int nodes, int frames) {
  double best = StopRule::kNoLimit;
  for (int attempt = 0; attempt < 3; ++attempt) {
    const fs::path path = fs::path(WSNSIM_COMMAND).parent_path() / program;
    std::istringstream said(
        run_program({{path, "timing", std::to_string(nodes), std::to_string(frames)},
                     "cannot start " + program})
            .output);
    double sent = 0, seconds = 0;
    if (!(said >> sent >> seconds)) throw std::runtime_error(program + " failed");
    best = std::min(best, seconds / sent);
  }
  return best;
}

// wsnsim's time includes setting up its engine. ns-3's is that of Simulator::Run alone.
void against_ns3() {
  struct Case {
    int nodes, our_frames, ns3_frames;
    double target;
  };
  for (const Case& line :
       {Case{49, 200'000, 20'000, 8}, {1024, 200'000, 4'000, 40}, {10'000, 500'000, 1'000, 200}}) {
    const double ours = seconds_per_frame("radio_wsnsim", line.nodes, line.our_frames);
    const double theirs = seconds_per_frame("radio_ns3", line.nodes, line.ns3_frames);
    print_speedup(fmt::format("One CSMA broadcast with SINR, {} nodes", line.nodes), in_us(ours),
                  fmt::format("ns-3: {:.0f} µs", theirs * 1e6), theirs / ours, line.target);
  }
}

void against_mailboxes() {
  constexpr int kRounds = 500, kMailboxRounds = 20;
  with_instance(kGrid, {fmt::format("stop.max_iterations={}", kRounds)}, [](Instance& instance) {
    const Graph& graph = instance.network().graph;
    const double ours =
        best_seconds([&] { perform_run(instance, 1, {}, {}); }) / (kRounds * graph.nodes());
    const double set_up = best_seconds([&] { exchange_by_mailboxes(graph, 0); });
    const double theirs =
        (best_seconds([&] { exchange_by_mailboxes(graph, kMailboxRounds); }) - set_up) /
        (kMailboxRounds * graph.nodes());
    print_speedup("`tb-adm` averaging, 1024 nodes, per node and round", in_us(ours),
                  "mailboxes: " + in_us(theirs), theirs / ours, 20);
  });
}

void against_bare_loop() {
  const char* const scenario = R"(
topology = { kind = "lattice", nodes = 50 }
problem = { kind = "lasso", dimension = 1000, rows_per_node = 4, entry_std = 0.0316, sparsity = 20, l1 = 0.03 }
algorithm = { kind = "d-admm", rho = 0.1 }
stop = { error = 0, max_iterations = 450 })";
  with_instance(scenario, {}, [](Instance& instance) {
    FinishedRun run;
    Vector x;
    const double ours = best_seconds([&] { run = perform_run(instance, 1, {}, {}); });
    const double bare =
        best_seconds([&] { x = bare_d_admm(instance.network(), instance.problem(), 0.1, 450); });
    if (!x.isApprox(Vector::Map(run.estimates[0].data(), x.size()), 1e-9))
      throw std::runtime_error("the bare loop does other work");
    print_slowdown("`d-admm` on `lasso`, n = 1000, 50 nodes", in_s(ours),
                   "bare loop: " + in_s(bare), ours / bare, 1.5);
  });
}

void by_nodes() {
  const Workspace workspace(kGrid);
  for (const std::string mac : {"ideal", "tdma", "csma"}) {
    const auto run = [&](int nodes) {
      return workspace.run(
          {"mac.kind=" + mac, fmt::format("topology.nodes={}", nodes), "stop.max_iterations=50"}, 1,
          nodes < 100'000 ? 3 : 1);
    };
    Usage smaller = run(1000);
    for (const auto& [nodes, megabytes] : {std::pair{10'000, 400}, {100'000, 8000}}) {
      const Usage larger = run(nodes);
      print_slowdown(fmt::format("{} nodes, `{}`", nodes, mac), in_s_and_mb(larger),
                     "a tenth: " + in_s(smaller.seconds), larger.seconds / smaller.seconds, 20,
                     larger.megabytes <= megabytes, fmt::format(", {} MB", megabytes));
      smaller = larger;
    }
  }
}

void print_growth(const std::string& work, const Usage& larger, const Usage& smaller,
                  double target) {
  print_slowdown(work, in_s_and_mb(larger), "a tenth: " + in_s_and_mb(smaller),
                 larger.seconds / smaller.seconds, target,
                 larger.megabytes <= 1.1 * smaller.megabytes, ", flat memory");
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
  const Usage many = run(10'000, 1);
  print_slowdown("A sweep of 10-node runs, per run", fmt::format("{:.2f} ms", many.seconds / 10),
                 fmt::format("empty SimGrid: {:.2f} ms", empty * 1e3),
                 many.seconds / 10'000 / empty, 2);
  print_growth("10000 such runs", many, run(1000, 1), 12);
  const Usage parallel = run(10'000, 2);
  print_speedup("The same on two jobs", in_s(parallel.seconds),
                fmt::format("one job: {}; empty runs gain {:.1f}×", in_s(many.seconds),
                            empty / seconds_per_empty_run(2)),
                many.seconds / parallel.seconds, 1.8);
}

// The authors' times were taken once, in Octave on a machine of the same kind.
void against_authors() {
  const char* const reference = std::getenv("WSNSIM_REFERENCE");
  if (reference == nullptr) return;
  const std::string folder = fs::absolute(fs::path(reference) / "d-admm/");
  const Workspace workspace(
      "topology.kind = 'file'\nproblem.kind = 'average'\nalgorithm.kind = 'd-admm'\n");
  const auto line = [&](const std::string& network, Words sets, double octave_s, double target) {
    sets.insert(sets.end(), {"topology.path=" + folder + network + ".edges",
                             "topology.colors=" + folder + network + ".colors"});
    const double ours = workspace.run(sets).seconds;
    print_speedup(
        fmt::format("`d-admm`, `{}` on {}", sets[0].substr(sets[0].find('=') + 1), network),
        in_s(ours), "Octave, not rerun: " + in_s(octave_s), octave_s / ours, target);
  };
  line("geometric-2000",
       {"problem.kind=average", "problem.data=" + folder + "theta-2000.csv", "algorithm.rho=0.5",
        "stop.metric=stacked"},
       74, 30);
  line("lattice-50",
       {"problem.kind=lasso", "problem.matrix=" + folder + "sparse-A.csv",
        "problem.vector=" + folder + "lasso-b.csv", "problem.l1=0.3", "algorithm.rho=0.1",
        "stop.metric=first"},
       35, 50);
}

}  // namespace
}  // namespace wsnsim::benchmark

int main(int argc, char** argv) try {
  using namespace wsnsim::benchmark;
  const std::vector<std::pair<std::string, void (*)()>> groups{{"runs", by_runs},
                                                               {"ns3", against_ns3},
                                                               {"mailboxes", against_mailboxes},
                                                               {"lasso", against_bare_loop},
                                                               {"nodes", by_nodes},
                                                               {"length", by_length},
                                                               {"authors", against_authors}};
  const Words chosen(argv + 1, argv + argc);
  for (const std::string& name : chosen) {
    if (std::ranges::count(groups, name, &decltype(groups)::value_type::first) == 0)
      throw std::runtime_error("there is no group " + name);
  }
  std::puts("| Work | wsnsim | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|");
  for (const auto& [name, measure] : groups) {
    if (chosen.empty() || std::ranges::count(chosen, name) > 0) measure();
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
