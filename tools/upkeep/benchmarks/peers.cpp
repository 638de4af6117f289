// wsnsim against other ways to do the same work.
#include <algorithm>
#include <cstdlib>
#include <sstream>

#include <fmt/core.h>

#include "wsnsim/tools/program.hpp"
#include "wsnsim/tools/study/single_run.hpp"
#include "wsnsim/tools/upkeep/benchmarks/baselines.hpp"
#include "wsnsim/tools/upkeep/benchmarks/groups.hpp"
#include "wsnsim/tools/upkeep/benchmarks/measure.hpp"

namespace wsnsim::benchmark {
namespace {

namespace fs = std::filesystem;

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

}  // namespace

// wsnsim's time includes setting up its engine. ns-3's is that of Simulator::Run alone.
void against_ns3() {
  struct Case {
    int nodes, our_frames, ns3_frames;
    double target;
  };
  for (const Case& line :
       {Case{49, 200'000, 20'000, 15}, {1024, 200'000, 4'000, 60}, {10'000, 500'000, 1'000, 400}}) {
    const double ours = seconds_per_frame("radio_wsnsim", line.nodes, line.our_frames);
    const double theirs = seconds_per_frame("radio_ns3", line.nodes, line.ns3_frames);
    print_speedup(fmt::format("One CSMA broadcast with SINR, {} nodes", line.nodes), in_us(ours),
                  fmt::format("ns-3: {:.0f} µs", theirs * 1e6), theirs / ours, line.target);
  }
}

void against_mailboxes() {
  constexpr int kRounds = 500, kMailboxRounds = 20;
  with_instance(
      Workspace(kGrid), {fmt::format("stop.max_iterations={}", kRounds)}, [](Instance& instance) {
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
  with_instance(Workspace(scenario), {}, [](Instance& instance) {
    FinishedRun run;
    Vector x;
    const double ours = best_seconds([&] { run = perform_run(instance, 1, {}, {}); });
    const double bare =
        best_seconds([&] { x = bare_d_admm(instance.network(), instance.problem(), 0.1, 450); });
    if (!x.isApprox(Vector::Map(run.estimates[0].data(), x.size()), 1e-9))
      throw std::runtime_error("the bare loop does other work");
    print_slowdown("`d-admm` on `lasso`, n = 1000, 50 nodes", in_s(ours),
                   "bare loop: " + in_s(bare), ours / bare, 1.2);
  });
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
       74, 50);
  line("lattice-50",
       {"problem.kind=lasso", "problem.matrix=" + folder + "sparse-A.csv",
        "problem.vector=" + folder + "lasso-b.csv", "problem.l1=0.3", "algorithm.rho=0.1",
        "stop.metric=first"},
       35, 50);
}

void against_bare_python() {
  constexpr int kSide = 10;
  for (const int nodes : {50, 1000}) {
    const int iterations = 200'000 / nodes;
    const Workspace workspace(fmt::format(R"(
plugins = ['{}/tools/examples/python/my_admm.py']
topology = {{ kind = "file", path = "links.csv" }}
problem = {{ kind = "average", data = "values.csv" }}
algorithm = {{ kind = "my-admm", c = 1 }}
stop = {{ error = 0, max_iterations = {} }})",
                                          WSNSIM_SOURCE_DIR, iterations));
    std::string values = "node,a,b,c\n";
    for (int node = 1; node <= nodes; ++node)
      values += fmt::format("{},{},{},{}\n", node, node % 7, node % 11, node % 13);
    workspace.write("links.csv", grid_links(nodes, kSide));
    workspace.write("values.csv", values);
    const fs::path folder = workspace.scenario().parent_path();
    std::istringstream said(
        run_program({{fs::path(WSNSIM_COMMAND).parent_path() / "venv/bin/python",
                      WSNSIM_SOURCE_DIR "/tools/upkeep/benchmarks/bare_admm.py",
                      std::to_string(iterations)},
                     "wsnsim was built without Python",
                     folder})
            .output);
    double bare = 0, estimate = 0;
    said >> bare >> estimate;
    with_instance(workspace, {}, [&](Instance& instance) {
      FinishedRun run;
      const double ours = best_seconds([&] { run = perform_run(instance, 1, {}, {}); });
      if (std::abs(run.estimates.at(0).at(0) - estimate) > 1e-9)
        throw std::runtime_error("the bare Python loop does other work");
      const double steps = nodes * iterations;
      print_slowdown(fmt::format("ADMM in Python, {} nodes, per node and round", nodes),
                     in_us(ours / steps), "bare Python loop: " + in_us(bare / steps), ours / bare,
                     2);
    });
  }
}

}  // namespace wsnsim::benchmark
