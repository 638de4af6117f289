// The actors against matrix forms of their equations, and the papers' identities.
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <fmt/format.h>

#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/sim/core/vector.hpp"
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/experiment.hpp"
#include "wsnsim/tests/support/files.hpp"

namespace wsnsim::test {
namespace {

constexpr int kNodes = 7;
constexpr int kDimension = 3;
constexpr int kRowsPerNode = 2;
constexpr int kIterations = 12;

// Least squares on a small irregular network. Row i of a matrix of estimates is node i's.
struct MatrixForm {
  MatrixForm() {
    std::string edges, colors_text, rows, values;
    for (const auto& [a, b] : std::vector<Edge>{
             {0, 1}, {0, 2}, {1, 2}, {2, 3}, {3, 4}, {3, 5}, {4, 5}, {5, 6}, {1, 4}}) {
      adjacency(a, b) = adjacency(b, a) = 1;
      edges += fmt::format("{} {}\n", a, b);
    }
    degrees = adjacency.rowwise().sum();
    Random random(3, 1, "data");
    for (double& value : data.reshaped()) value = random.normal();
    for (const auto row : data.rowwise())
      rows += fmt::format("{},{},{},{}\n", row[0], row[1], row[2], row[3]);
    for (int node = 0; node < kNodes; ++node) {
      colors_text += fmt::format("{} {}\n", node, colors[node]);
      values += fmt::format("{},{},{}\n", data(node, 0), data(node, 1), data(node, 2));
    }
    scratch.write("values.csv", values);
    scenario = fmt::format(
        "topology = {{ kind = 'file', path = '{}', colors = '{}' }}\nproblem = {{ kind = "
        "'least-squares', data = '{}' }}\n"
        "stop = {{ error = 0, max_iterations = {} }}",
        scratch.write("net.edges", edges).string(),
        scratch.write("net.colors", colors_text).string(), scratch.write("rows.csv", rows).string(),
        kIterations);
  }

  // argmin |A x - b|^2 / 2 + weight |x|^2 / 2 - pull . x
  Vector solve(int node, double weight, const Vector& pull) const {
    const Matrix a = data.block(kRowsPerNode * node, 0, kRowsPerNode, kDimension);
    const Vector b = data.col(kDimension).segment(kRowsPerNode * node, kRowsPerNode);
    return Matrix(a.transpose() * a + weight * Matrix::Identity(kDimension, kDimension))
        .llt()
        .solve(a.transpose() * b + pull);
  }

  Matrix laplacian() const { return Matrix(degrees.asDiagonal()) - adjacency; }

  Matrix metropolis() const {
    Matrix w = Matrix::NullaryExpr(kNodes, kNodes, [&](auto i, auto j) {
      return adjacency(i, j) / (1 + std::max(degrees[i], degrees[j]));
    });
    w.diagonal() = Vector(1 - w.rowwise().sum().array());
    return w;
  }
  // Each node keeps one share, and gives one to each neighbour.
  Matrix push() const {
    return (adjacency + Matrix::Identity(kNodes, kNodes)) *
           Vector(degrees.array() + 1).cwiseInverse().asDiagonal();
  }
  Matrix gradients() const {
    Matrix all = x;
    for (int i = 0; i < kNodes; ++i) {
      const Matrix a = data.block(kRowsPerNode * i, 0, kRowsPerNode, kDimension);
      all.row(i) = a.transpose() * (a * x.row(i).transpose() -
                                    data.col(kDimension).segment(kRowsPerNode * i, kRowsPerNode));
    }
    return all;
  }
  Sets averaging(const std::string& algorithm) const {
    return {"algorithm.kind=" + algorithm, "problem.kind=average",
            "problem.data=" + (scratch / "values.csv").string()};
  }

  void check(const Sets& sets, const Matrix& expected) const {
    const FinishedRun run = run_one(scenario, sets);
    for (int node = 0; node < kNodes; ++node) {
      CHECK((Vector::Map(run.estimates[node].data(), kDimension) - expected.row(node).transpose())
                .norm() < 1e-12);
    }
  }

  Scratch scratch;
  std::string scenario;
  Matrix adjacency = Matrix::Zero(kNodes, kNodes);
  Vector degrees;
  std::vector<int> colors{2, 0, 1, 0, 1, 2, 0};
  Matrix data = Matrix(kNodes * kRowsPerNode, kDimension + 1);
  Matrix x = Matrix::Zero(kNodes, kDimension);
  Matrix u = x;
};

const char* const kField = R"(
topology = { kind = "geometric", nodes = 20, range_m = 40 }
problem = { kind = "lasso", dimension = 6, rows_per_node = 3, sparsity = 2 }
stop = { error = 0, max_iterations = 25 })";

}  // namespace

TEST_CASE_METHOD(MatrixForm, "tb-adm follows its matrix form") {
  const double c = 0.7;
  for (int k = 0; k < kIterations; ++k) {
    const Matrix pull = c * (degrees.asDiagonal() * x + adjacency * x) - u;
    for (int i = 0; i < kNodes; ++i) x.row(i) = solve(i, 2 * c * degrees[i], pull.row(i));
    u += c * laplacian() * x;
  }
  check({"algorithm.kind=tb-adm", "algorithm.c=0.7"}, x);
}

TEST_CASE_METHOD(MatrixForm, "d-admm follows its matrix form, colour by colour") {
  const double rho = 0.7;
  for (int k = 0; k < kIterations; ++k) {
    for (int color = 0; color < 3; ++color) {
      const Matrix pull = rho * adjacency * x - u;
      for (int i = 0; i < kNodes; ++i) {
        if (colors[i] == color) x.row(i) = solve(i, rho * degrees[i], pull.row(i));
      }
    }
    u += rho * laplacian() * x;
  }
  check({"algorithm.kind=d-admm", "algorithm.rho=0.7"}, x);
}

TEST_CASE_METHOD(MatrixForm, "schizas follows its matrix form") {
  const double rho = 0.7;
  const Matrix groups = adjacency + Matrix::Identity(kNodes, kNodes);
  const Vector sizes = groups.rowwise().sum();
  Matrix z = x;
  for (int k = 0; k < kIterations; ++k) {
    const Matrix pull = rho * groups * z - u;
    for (int i = 0; i < kNodes; ++i) x.row(i) = solve(i, rho * sizes[i], pull.row(i));
    z = sizes.cwiseInverse().asDiagonal() * groups * x;
    u += rho * (sizes.asDiagonal() * x - groups * z);
  }
  check({"algorithm.kind=schizas", "algorithm.rho=0.7"}, x);
}

TEST_CASE_METHOD(MatrixForm, "oreshkin follows its matrix form") {
  const Matrix w = metropolis();
  const double lambda = Eigen::SelfAdjointEigenSolver<Matrix>(w).eigenvalues()(kNodes - 2);
  const double a = std::pow((1 - std::sqrt(1 - lambda * lambda)) / lambda, 2);
  Matrix previous = x = data.topLeftCorner(kNodes, kDimension);
  for (int k = 0; k < kIterations; ++k)
    previous = std::exchange(x, Matrix((1 + a) * w * x - a * previous));
  check(averaging("oreshkin"), x);
}

TEST_CASE_METHOD(MatrixForm, "ratio-consensus is push-sum") {
  x = data.topLeftCorner(kNodes, kDimension);
  Vector weights = Vector::Ones(kNodes);
  for (int k = 0; k < kIterations; ++k) {
    x = push() * x;
    weights = push() * weights;
  }
  check(averaging("ratio-consensus"), weights.cwiseInverse().asDiagonal() * x);
}

TEST_CASE_METHOD(MatrixForm, "flow-updating follows its matrix form") {
  Matrix result = x;
  for (int column = 0; column < kDimension; ++column) {
    Matrix flows = Matrix::Zero(kNodes, kNodes), heard = flows;
    for (int k = 0; k < kIterations; ++k) {
      const Vector own = (data.col(column).head(kNodes) + (heard - flows).rowwise().sum()).array() /
                         (1 + degrees.array());
      const Matrix sent = own.asDiagonal() * adjacency;
      flows = -Matrix(flows + sent - heard).transpose();
      heard = sent.transpose();
      result.col(column) = own;
    }
  }
  check(averaging("flow-updating"), result);
}

TEST_CASE_METHOD(MatrixForm, "newton-consensus follows its matrix form") {
  // For least squares, the mass is that of the normal equations, once and for all.
  Matrix mass(kNodes, kDimension * (kDimension + 1));
  for (int i = 0; i < kNodes; ++i) {
    const Matrix rows = data.middleRows(kRowsPerNode * i, kRowsPerNode);
    mass.row(i) = Matrix(rows.leftCols(kDimension).transpose() * rows).reshaped();
  }
  for (int k = 0; k < kIterations; ++k) {
    mass = push() * mass;
    for (int i = 0; i < kNodes; ++i) {
      const Matrix system = mass.row(i).reshaped(kDimension, kDimension + 1);
      x.row(i) +=
          0.3 *
          (Matrix(system.leftCols(kDimension)).llt().solve(system.col(kDimension)).transpose() -
           x.row(i));
    }
  }
  check({"algorithm.kind=newton-consensus", "algorithm.epsilon=0.3"}, x);
}

TEST_CASE_METHOD(MatrixForm, "coca follows its matrix form, and keeps silent at times") {
  const double c = 0.7;
  Matrix sent = x;
  int broadcasts = 0;
  for (int k = 1; k <= kIterations; ++k) {
    const Matrix pull = c * (degrees.asDiagonal() * sent + adjacency * sent) - u;
    for (int i = 0; i < kNodes; ++i) {
      x.row(i) = solve(i, 2 * c * degrees[i], pull.row(i));
      if ((x.row(i) - sent.row(i)).norm() < 0.1 * std::pow(0.95, k)) continue;
      sent.row(i) = x.row(i);
      ++broadcasts;
    }
    u += c * laplacian() * sent;
  }
  const Sets sets{"algorithm.kind=coca", "algorithm.c=0.7"};
  check(sets, x);
  CHECK(broadcasts < kNodes * kIterations * 3 / 4);
  CHECK(run_one(scenario, sets).run.verdict.last.costs.frames == broadcasts);
}

TEST_CASE_METHOD(MatrixForm, "d-sgd follows its matrix form when a batch has all rows") {
  for (int k = 1; k <= kIterations; ++k) x = metropolis() * (x - 0.1 / (1 + k / 5.0) * gradients());
  check({"algorithm.kind=d-sgd", "algorithm.step=0.1", "algorithm.halved_at=5"}, x);
}

TEST_CASE_METHOD(MatrixForm, "choco-sgd follows its matrix form with top-k, and pays by the bit") {
  Matrix sent = x;
  for (int k = 1; k <= kIterations; ++k) {
    x -= 0.1 / (1 + k / 100.0) * gradients();
    for (int i = 0; i < kNodes; ++i) {
      Eigen::Index largest = 0;
      (x.row(i) - sent.row(i)).cwiseAbs().maxCoeff(&largest);
      sent(i, largest) += static_cast<float>(x(i, largest) - sent(i, largest));
    }
    x += 0.2 * (metropolis() * sent - sent);
  }
  const Sets sets{"algorithm.kind=choco-sgd", "algorithm.step=0.1", "algorithm.gamma=0.2",
                  "algorithm.compression=top-k", "algorithm.k=1"};
  check(sets, x);
  CHECK(run_one(scenario, sets).run.verdict.last.costs.bytes ==
        kNodes * kIterations * (21 + (32 + 2 + 7) / 8));
}

TEST_CASE_METHOD(MatrixForm, "receipt-admm follows the matrix form of relaxed ADMM") {
  const double rho = 0.7, alpha = 0.8;
  std::vector z(kDimension, Matrix(Matrix::Zero(kNodes, kNodes)));
  for (int k = 0; k < kIterations; ++k) {
    for (int column = 0; column < kDimension; ++column) u.col(column) = z[column].rowwise().sum();
    for (int i = 0; i < kNodes; ++i) x.row(i) = solve(i, rho * degrees[i], u.row(i));
    for (int column = 0; column < kDimension; ++column) {
      const Matrix sent = 2 * rho * x.col(column).asDiagonal() * adjacency - z[column];
      z[column] += alpha * (sent.transpose() - z[column]);
    }
  }
  check({"algorithm.kind=receipt-admm", "algorithm.rho=0.7", "algorithm.alpha=0.8"}, x);
}

TEST_CASE("methods that the papers call the same give the same iterates") {
  const auto [one, other] = GENERATE(table<Sets, Sets>({
      {{"algorithm.kind=mb-adm", "algorithm.mu=0.4", "algorithm.tau=0.5"},
       {"algorithm.kind=tb-adm", "algorithm.c=0.4"}},
      {{"algorithm.kind=ledger-admm", "algorithm.c=0.4"},
       {"algorithm.kind=tb-adm", "algorithm.c=0.4"}},
      {{"algorithm.kind=ledger-admm", "algorithm.c=1", "algorithm.alpha=0.8"},
       {"algorithm.kind=relaxed-admm", "algorithm.rho=2", "algorithm.alpha=0.8"}},
      {{"algorithm.kind=h-cadmm", "algorithm.rho=2", "algorithm.hosts=0"},
       {"algorithm.kind=d-cadmm", "algorithm.rho=2"}},
      {{"algorithm.kind=h-cadmm", "algorithm.rho=2", "topology.kind=complete"},
       {"algorithm.kind=c-cadmm", "algorithm.rho=2"}},
      {{"algorithm.kind=c-cadmm", "algorithm.rho=2", "algorithm.center=dedicated"},
       {"algorithm.kind=c-cadmm", "algorithm.rho=2"}},
  }));
  INFO(one[0]);
  CHECK(largest_difference(run_one(kField, one), run_one(kField, other)) < 1e-11);
  CHECK(largest_difference(run_one(kField, one),
                           run_one(kField, other + Sets{"stop.max_iterations=24"})) > 1e-6);
}

TEST_CASE("steps and transfers per iteration are those of the papers") {
  const auto per_iteration = [](const Sets& sets) {
    const Costs costs = run_one(kField, sets).run.verdict.last.costs;
    return std::pair(costs.steps / 25, costs.transfers / 25);
  };
  const double edges = run_one(kField, {"algorithm.kind=tb-adm"}).run.edges;
  CHECK(per_iteration({"algorithm.kind=tb-adm"}) == std::pair(1.0, 2 * edges));
  CHECK(per_iteration({"algorithm.kind=relaxed-admm"}) == std::pair(1.0, 2 * edges));
  CHECK(per_iteration({"algorithm.kind=schizas"}) == std::pair(2.0, 4 * edges));
  CHECK(per_iteration({"algorithm.kind=gradient-tracking", "problem.kind=least-squares"}) ==
        std::pair(2.0, 4 * edges));
  CHECK(per_iteration({"algorithm.kind=dpf-admm"}) == std::pair(1.0, 2.0 * (20 - 1)));
  CHECK(per_iteration({"algorithm.kind=c-cadmm", "algorithm.center=dedicated"}) ==
        std::pair(1.0, 2.0 * 20));

  const Scratch scratch;  // Example 1 of Ma, Nikolakopoulos and Giannakis
  const std::string six =
      "topology.path=" + scratch.write("six.edges", "1 2\n2 3\n2 4\n4 5\n5 6\n").string();
  const char* const one_host =
      "problem.kind = 'average'\nalgorithm = { kind = 'h-cadmm', hosts = 1 }";
  CHECK(run_one(one_host, {"topology.kind=file", six}).trace[0].costs.transfers == 10);
}

TEST_CASE("each metric is its formula over the estimates") {
  const Scratch scratch;
  const Sets sets{"algorithm.kind=tb-adm",
                  "problem.optimum=" + scratch.write("x.csv", "3\n0\n0\n0\n0\n4\n").string()};
  const FinishedRun run = run_one(kField, sets);
  Vector errors(20);
  for (int node = 0; node < 20; ++node) {
    errors[node] =
        (Vector::Map(run.estimates[node].data(), 6) - Vector{{3, 0, 0, 0, 0, 4}}).norm() / 5;
  }
  const auto error = [&](const std::string& metric) {
    return *run_one(kField, sets + Sets{"stop.metric=" + metric}).run.verdict.last.error;
  };
  CHECK(error("rms") == Approx(errors.norm() / std::sqrt(20)).epsilon(1e-13));
  CHECK(error("max") == Approx(errors.maxCoeff()).epsilon(1e-13));
  CHECK(error("first") == Approx(errors[0]).epsilon(1e-13));
  CHECK(error("stacked") == Approx(errors.norm()).epsilon(1e-13));
}

}  // namespace wsnsim::test
