// The baselines, and the trees that they use.
#include <fmt/format.h>

#include "wsnsim/algorithms/support/node_cost.hpp"
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/command.hpp"
#include "wsnsim/tests/support/experiment.hpp"

namespace wsnsim::test {
namespace {

const char* const kLineOfSix = R"(
topology = { kind = "line", nodes = 6 }
problem = { kind = "least-squares" }
stop = { error = 1e-9 }
)";

// The node numbers, from 1.
std::vector<int> parents_in(const FinishedRun& run) {
  std::vector<int> parents;
  parents.reserve(run.nodes.size());
  for (const NodeOutcome& node : run.nodes) parents.push_back(node.parent.value_or(-1) + 1);
  return parents;
}

}  // namespace

TEST_CASE("one pass sends what a count by hand says") {
  // Five unknowns and ten rows: a triangle and A'b are 20 values, and a node's rows are 60.
  const TraceRow summed = run_one(kLineOfSix, {"algorithm.kind=tree-sum"}).run.verdict.last;
  CHECK(summed.iteration == 1);
  CHECK(summed.error < 1e-12);
  CHECK(summed.costs.bytes == 5 * (20 * 8 + 2 * 21) + 5 * (5 * 8 + 21));
  const TraceRow forwarded = run_one(kLineOfSix, {"algorithm.kind=sink"}).run.verdict.last;
  CHECK(forwarded.error < 1e-9);
  CHECK(forwarded.costs.bytes == (1 + 2 + 3 + 4 + 5) * (60 * 8 + 5 * 21) + 5 * (5 * 8 + 21));
  CHECK(run_one(kLineOfSix, {"algorithm.kind=tree-sum", "problem.kind=average"})
            .run.verdict.last.costs.bytes == 5 * (2 * 8 + 21) + 5 * (8 + 21));
}

TEST_CASE("the root solves a lasso with fewer rows than unknowns") {
  const std::string algorithm = GENERATE("tree-sum", "sink");
  const Verdict verdict = run_one(kLineOfSix, {"algorithm.kind=" + algorithm, "problem.kind=lasso",
                                               "problem.dimension=40", "problem.rows_per_node=4"})
                              .run.verdict;
  CHECK(verdict.last.error < 1e-8);
}

TEST_CASE("alone, each node keeps its own optimum and sends nothing") {
  const Scratch scratch;
  const FinishedRun run = run_one(
      kLineOfSix, {"algorithm.kind=alone", "problem.kind=average",
                   "problem.data=" + scratch.write("theta.csv", "1\n2\n3\n4\n5\n9\n").string()});
  CHECK(run.run.verdict.status == Status::limit);
  CHECK(run.run.verdict.last.costs.frames == 0);
  CHECK(run.run.verdict.last.error.value() == Approx(std::sqrt(40.0 / 6) / 4));
  CHECK(run.estimates[5][0] == Approx(9));
}

TEST_CASE("one pass gives the optimum of the survivors if a leaf is dead") {
  const std::string algorithm = GENERATE("tree-sum", "sink");
  const Verdict verdict =
      run_one(std::string(kLineOfSix) + "fault = [{ node = 6, at_s = 0 }]",
              {"algorithm.kind=" + algorithm, "problem.kind=lasso", "stop.reference=survivors"})
          .run.verdict;
  CHECK(verdict.last.error < 1e-8);
}

TEST_CASE("the sink is the root, and a file can fix the tree") {
  const Scratch scratch;
  const Sets sets{"algorithm.kind=tree-sum", GENERATE("setup=oracle", "setup=protocol")};
  CHECK(parents_in(run_one(kLineOfSix, sets + Sets{"topology.sink=3"})) ==
        std::vector{2, 3, 3, 3, 4, 5});
  const auto with = [&](const std::string& parents, const Sets& more = {}) {
    return run_one(kLineOfSix,
                   sets + more +
                       Sets{"topology.kind=cycle",
                            "topology.parents=" + scratch.write("tree.csv", parents).string()});
  };
  const std::string rows = "1,6\n3,2\n4,3\n5,4\n6,5\n";
  for (const std::string& file :
       {rows, "node,parent\n2,\n" + rows, rows + "2,2\n", "2,0\n" + rows}) {
    const FinishedRun run = with(file);
    CHECK(parents_in(run) == std::vector{6, 2, 2, 3, 4, 5});
    CHECK(run.run.verdict.status == Status::converged);
    CHECK(run.run.setup == "oracle");
  }
  CHECK_THROWS_WITH(with(rows, {"topology.sink=1"}), mentions("root at node '2'"));
  CHECK_THROWS_WITH(with(rows + "2,1\n"), mentions("circle"));
  CHECK_THROWS_WITH(with("1,3\n" + rows.substr(4)),
                    mentions("tree.csv:1: node '1' and its parent '3' are not"));
  CHECK_THROWS_WITH(with(rows.substr(4)), mentions("'1' and '2' both have no parent"));
  CHECK_THROWS_WITH(with(rows + "7,1\n"), mentions("tree.csv:6: the network has no node '7'"));
}

TEST_CASE("a tree takes two good links rather than one bad one") {
  const Scratch scratch;
  const std::string links =
      GENERATE("src,dst,pdr\n1,3,0.9\n3,1,0.3\n1,2,1\n2,1,1\n2,3,1\n3,2,1\n",
               "src,dst,gain\n1,3,-96.6\n3,1,-96.6\n1,2,-60\n2,1,-60\n2,3,-60\n3,2,-60\n");
  const FinishedRun run =
      run_one("problem.kind = 'average'\nchannel.kind = 'measured'\nalgorithm.kind = 'tree-sum'",
              {"topology.kind=file", "topology.path=" + scratch.write("links.csv", links).string(),
               "topology.min_delivery=0.01", GENERATE("setup=oracle", "setup=protocol")});
  CHECK(run.run.edges == 3);
  CHECK(parents_in(run) == std::vector{1, 1, 2});
}

TEST_CASE("if the sink is dead, the survivors agree on another root") {
  const int repetition = GENERATE(range(1, 7));
  const FinishedRun run = run_one(
      "setup = 'protocol'\nproblem.kind = 'average'\nstop.reference = 'survivors'\n"
      "topology = { kind = 'lattice', nodes = 25, sink = 13 }\nfault = [{ node = 13, at_s = 0 }]\n"
      "channel = { kind = 'bernoulli', loss = 0.1 }\ntransport.max_attempts = 50",
      {GENERATE("algorithm.kind=c-cadmm", "algorithm.kind=tree-sum"),
       std::array{"mac.kind=ideal", "mac.kind=tdma", "mac.kind=csma"}.at(repetition % 3)},
      repetition);
  INFO(run.run.verdict.reason);
  CHECK(run.run.verdict.status == Status::converged);
  CHECK(run.nodes[7].parent == 7);  // the first of the sink's neighbours
}

TEST_CASE("a node pays for working out its Lipschitz constant") {
  const Sets sets{"algorithm.kind=dpga", "stop.max_iterations=2", "problem.dimension=20",
                  "problem.rows_per_node=30", "transport.encoding=float16"};
  const auto trace = run_one(kLineOfSix, sets).trace;
  const double gram_s = 20 * 20 * 30 / 2e4;
  CHECK(2 * trace[0].costs.time_s - trace[1].costs.time_s > gram_s);
}

TEST_CASE("a cost refuses a vector of the wrong size") {
  struct Sloppy final : Problem {
    struct Cost final : LocalCost {
      using LocalCost::LocalCost;
      Vector prox(const Vector&, double) override { return Vector::Zero(2); }
    };
    Eigen::Index dimension() const override { return 3; }
    std::vector<Trait> traits() const override { return {}; }
    std::unique_ptr<LocalCost> cost(int) const override { return std::make_unique<Cost>(3); }
    Vector optimum(std::span<const int>) const override { return Vector::Zero(3); }
  } problem;
  NodeCost cost(problem, 0);
  CHECK_THROWS_WITH(cost.gradient(Vector::Zero(4)), mentions("gradient() was given 4 values"));
  CHECK_THROWS_WITH(cost.prox(Vector::Zero(3), 1), mentions("prox() returned 2 values"));
}

TEST_CASE("data and state that cannot fit in a mote's memory get a warning") {
  const Scratch scratch;
  scratch.write("line.toml", kLineOfSix);
  const auto warnings = [&](const std::string& algorithm, int ram_bytes) {
    return wsnsim(scratch, {"run", "line.toml", "--dry-run", "--set", "algorithm.kind=" + algorithm,
                            "--set", fmt::format("hardware.ram_bytes={}", ram_bytes)})
        .err;
  };
  // 60 values of data, three vectors, and one from each of two neighbours.
  CHECK_THAT(warnings("tb-adm", 339), mentions("node 2 needs at least 340 bytes"));
  CHECK_THAT(warnings("tb-adm", 340), !mentions("would not fit"));
  CHECK_THAT(warnings("sink", 1000), mentions("node 1 needs at least 1520 bytes"));
}

}  // namespace wsnsim::test
