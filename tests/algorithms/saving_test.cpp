// Ways to send and compute less: sparse links, deltas, compression and batches.
#include <fmt/format.h>

#include "wsnsim/algorithms/setup/sparse_links.hpp"
#include "wsnsim/algorithms/support/node_cost.hpp"
#include "wsnsim/sim/core/catalogue.hpp"
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/experiment.hpp"
#include "wsnsim/tests/support/files.hpp"
#include "wsnsim/tests/support/testbed.hpp"

namespace wsnsim::test {
namespace {

const char* const kDenseField = R"(
topology = { kind = "geometric", nodes = 16, range_m = 55 }
problem = { kind = "least-squares" }
stop = { error = 1e-8 }
)";

std::unique_ptr<Problem> problem_of(const std::string& name, const Parameters::Values& values) {
  const auto& kind = Catalogue<ProblemKind>::find(name);
  const std::vector<std::string> ids(4);
  ProblemContext context{ids, Random(1, 1, "problem")};
  return kind.make(Parameters(kind.parameters, values), context);
}

}  // namespace

TEST_CASE("on sparse links, an algorithm runs as on a network that has no others") {
  const std::string algorithm =
      GENERATE("tb-adm", "nids", "prox-edge", "receipt-admm", "newton-consensus");
  CAPTURE(algorithm);
  const Sets sets{"algorithm.kind=" + algorithm, "stop.error=0", "stop.max_iterations=20"};
  const FinishedRun sparse = run_one(kDenseField, sets + Sets{"algorithm.links=sparse"});
  const Graph whole(16, sparse.network.edges);
  const Graph thin = thinned(whole, link_qualities(whole, {}));
  CHECK(thin.edge_count() < whole.edge_count() / 2);
  std::string edges;
  for (const auto& [a, b] : thin.edges()) edges += fmt::format("{} {}\n", a + 1, b + 1);
  const Scratch scratch;
  const FinishedRun bare =
      run_one("problem = { kind = 'least-squares' }",
              sets + Sets{"topology.kind=file",
                          "topology.path=" + scratch.write("thin.edges", edges).string()});
  CHECK(sparse.estimates == bare.estimates);
  CHECK(sparse.run.setup == "oracle");
  const FinishedRun paid = run_one(
      kDenseField, sets + Sets{"algorithm.links=sparse", "setup=protocol", "mac.kind=csma"});
  CHECK(paid.estimates == bare.estimates);
  CHECK(paid.run.verdict.last.costs.setup_energy_j > 0);
}

TEST_CASE("a method on a tree has no use for sparse links") {
  CHECK_THROWS_WITH(run_one(kDenseField, {"algorithm.kind=c-cadmm", "algorithm.links=sparse"}),
                    mentions("chooses its own links"));
}

TEST_CASE("the delta encoding is exact in the end at two bits, unless a message is lost") {
  const Sets delta{"transport.encoding=delta", "transport.bits=2"};
  const std::string algorithm = GENERATE("dpf-admm-single", "tb-adm", "relaxed-admm");
  CAPTURE(algorithm);
  const Sets sets{"algorithm.kind=" + algorithm};
  const Verdict plain = run_one(kDenseField, sets).run.verdict;
  const Verdict coded = run_one(kDenseField, sets + delta).run.verdict;
  CHECK(coded.status == Status::converged);
  CHECK(coded.last.iteration < 1.5 * static_cast<double>(plain.last.iteration));
  CHECK(coded.last.costs.bytes == coded.last.costs.frames * (21 + 4 + 2));
  const Sets lossy =
      sets + delta + Sets{"channel.kind=bernoulli", "channel.loss=0.1", "stop.max_iterations=1000"};
  CHECK(run_one(kDenseField, lossy).run.verdict.status == Status::converged);
  CHECK(run_one(kDenseField, lossy + Sets{"transport.kind=best-effort"}).run.verdict.status !=
        Status::converged);
}

TEST_CASE("a delta is rounded without bias, to a grid of its bits") {
  Testbed bed = two_nodes();
  bed.transport.encoding = {Encoding::Kind::delta, 2};
  bed.dimension = 20'000;
  const RunOutcome outcome = bed.iterate([&](Node& node) {
    Vector values = bed.filled(0.5);
    values(0) = -3;
    node.broadcast(values);
    return node.gather().sum();
  });
  const auto rest = Vector::Map(outcome.estimates[0].data() + 1, bed.dimension - 1);
  CHECK((rest.array().abs() == 1).all());  // of -3, -1, 1 and 3
  CHECK(rest.mean() == Approx(0.5).margin(0.02));
}

TEST_CASE("without gradient steps, choco-sgd averages exactly") {
  const std::string compression = GENERATE("top-k", "qsgd");
  CHECK(run_one(kDenseField,
                {"problem.kind=average", "problem.dimension=10", "algorithm.kind=choco-sgd",
                 "algorithm.step=0", "algorithm.compression=" + compression})
            .run.verdict.status == Status::converged);
}

TEST_CASE("a batch's gradient is the whole one on average") {
  const std::string name = GENERATE("least-squares", "logistic", "svm", "lad-lasso");
  const auto problem = problem_of(name, {{"dimension", 3.0}, {"rows_per_node", 8.0}});
  NodeCost cost(*problem, 1);
  const Vector x = Vector::LinSpaced(problem->dimension(), -0.3, 0.2);
  Random random(1, 1, "batches");
  Vector sum = cost.zero();
  for (int draw = 0; draw < 20'000; ++draw) sum += cost.batch_gradient(x, 3, random);
  CHECK((sum / 20'000 - cost.gradient(x)).norm() < 0.02 * cost.gradient(x).norm());
  CHECK((cost.batch_gradient(x, 3, random) - cost.gradient(x)).norm() >
        0.02 * cost.gradient(x).norm());
}

TEST_CASE("a Hessian is the slope of the gradient") {
  const auto problem =
      problem_of(GENERATE("least-squares", "logistic", "average", "box-qp"), {{"dimension", 3.0}});
  NodeCost cost(*problem, 2);
  const Vector x{{0.3, -0.5, 0.1}}, step{{1e-5, 2e-5, -1e-5}};
  const Vector change = (cost.gradient(x + step) - cost.gradient(x - step)) / 2;
  CHECK((cost.hessian(x) * step - change).norm() < 1e-6 * change.norm());
}

TEST_CASE("rows are dealt evenly or by class, and a test holds some out") {
  // A row of logistic is its label times its feature, which here is 1.
  const Scratch scratch;
  std::string rows = "u,class\n";
  for (int row = 0; row < 80; ++row) rows += row % 4 == 0 ? "1,yes\n" : "1,no\n";
  const std::string file = scratch.write("rows.csv", rows);
  const auto positives = [&](double skew) {
    const auto problem = problem_of("logistic", {{"data", file}, {"class_skew", skew}});
    std::vector<Eigen::Index> counts(4);
    for (int node = 0; node < 4; ++node) {
      const Vector own = NodeCost(*problem, node).rows();
      CHECK(own.size() == 2 * 20);
      counts[node] = (own.array() > 0).count() / 2;
    }
    return counts;
  };
  CHECK(positives(0) == std::vector<Eigen::Index>{5, 5, 5, 5});
  CHECK(positives(1) == std::vector<Eigen::Index>{0, 0, 0, 20});
  CHECK(positives(0.5)[3] > positives(0.5)[0]);
  CHECK(NodeCost(
            *problem_of("logistic", {{"data", file}, {"test_share", 0.25}, {"class_skew", 0.0}}), 0)
            .rows()
            .size() == 2 * 15);
}

TEST_CASE("accuracy on two normal clouds is near the best possible") {
  const std::string scenario = R"(
topology = { kind = "complete", nodes = 4 }
problem = { kind = "svm", dimension = 3, rows_per_node = 2500, separation = 2, test_share = 0.9, class_skew = 1 }
algorithm = { kind = "sink" }
)";
  const FinishedRun pooled = run_one(scenario);
  // Each mean is one deviation from the best plane.
  CHECK(measure(pooled.run.measures, "accuracy") == Approx(0.8413).margin(0.015));
  CHECK(measure(pooled.run.measures, "accuracy") ==
        Approx(measure(pooled.run.measures, "optimum_accuracy")));
  CHECK(measure(run_one(scenario, {"algorithm.kind=alone"}).run.measures, "accuracy") < 0.7);
}

}  // namespace wsnsim::test
