// Each problem's costs, written out again from their definitions, on awkward random data.
#pragma once

#include <cmath>
#include <functional>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "wsnsim/algorithms/problems/active_set.hpp"
#include "wsnsim/tests/algorithms/problems/instances.hpp"

namespace wsnsim::test {

using Eigen::Index;

inline constexpr double kRounding = 1e-10;

// A sum of convex terms at a point: its value, and its subdifferential, which is `gradient` plus a
// multiple, from 0 to 1, of each of the `segments` and, from 0 up, of each of the `rays`.
struct Terms {
  // `reach` is the size of the numbers that the point was computed from.
  Terms(const Vector& point, double reach)
      : x(point), size(point.norm() + reach), gradient(Vector::Zero(point.size())) {}

  void add(double term, const Vector& slope) {
    value += term;
    gradient += slope;
    scale += slope.norm();
  }

  // weight (a'x - b)^2 / 2
  void add_square(const Vector& a, double b, double weight) {
    const double residual = a.dot(x) - b;
    add(weight * residual * residual / 2, weight * residual * a);
    scale += weight * a.squaredNorm() * size;
  }

  // max(low r, high r) with r = a'x - b
  void add_kink(const Vector& a, double b, double low, double high) {
    const double residual = a.dot(x) - b;
    const bool on_it = std::abs(residual) <= kRounding * (a.norm() * size + std::abs(b));
    add(std::max(low * residual, high * residual), (residual > 0 && !on_it ? high : low) * a);
    if (on_it) segments.emplace_back((high - low) * a);
  }

  // excess <= 0, where `normal` is the gradient of the excess
  void add_constraint(double excess, const Vector& normal) {
    feasible = feasible && excess <= kRounding;
    if (excess >= -kRounding) rays.push_back(normal);
  }

  Vector unit(Index k) const { return Vector::Unit(x.size(), k); }

  // The length of a subgradient, relative to its terms. The solver only proposes the multiples:
  // whatever they are, the sum below is a subgradient, so it cannot hide an error.
  double least_subgradient() const {
    Matrix directions(x.size(), segments.size() + rays.size());
    Index count = 0;
    for (const Vector& segment : segments) directions.col(count++) = segment;
    for (const Vector& ray : rays) directions.col(count++) = 1e6 * gradient.norm() * ray;
    problems::ActiveSet solver(directions, 0, 1);
    solver.offset() = -gradient;
    solver.solve({});
    const Vector sum = gradient + directions * solver.solution().cwiseMax(0).cwiseMin(1);
    return sum.norm() / problems::positive_or_one(scale);
  }

  Vector x;
  double size;
  double value = 0;
  Vector gradient;
  double scale = 0;
  std::vector<Vector> segments;
  std::vector<Vector> rays;
  bool feasible = true;
};

struct Definition {
  using Part = std::function<void(int node, Terms&)>;

  std::unique_ptr<Problem> problem;
  Part f;
  Part g = [](int, Terms&) {};
};

inline Vector random_vector(Index size, Random& random) {
  Vector vector(size);
  for (double& entry : vector) entry = random.normal();
  return vector;
}

inline constexpr int kAwkwardNodes = 6;
inline constexpr Index kAwkwardSize = 5;

struct Row {
  int node;
  Vector a;
  double b = 0;
};

// Node 0 has no rows and node 1 one; 2 has few and 3 many; 4 and 5 have repeated, contradictory and
// zero rows. Even seeds give whole numbers, whose ties make kinks meet.
inline std::vector<Row> awkward_rows(std::uint64_t seed, bool labels) {
  Random random(seed, 0, "rows");
  std::vector<Row> rows;
  for (const auto& [node, count] : {std::pair{3, 14}, {1, 1}, {2, 3}, {4, 1}, {5, 6}}) {
    for (int k = 0; k < count; ++k) {
      Vector values = random_vector(kAwkwardSize + 1, random);
      if (seed % 2 == 0) values = values.array().round();
      const double last = values(kAwkwardSize);
      rows.push_back({node, values.head(kAwkwardSize), labels ? std::copysign(1.0, last) : last});
    }
    if (node < 4) continue;
    const Row row = rows.back();
    rows.insert(rows.end(), {row, {node, row.a, -row.b}, {node, 0 * row.a, 1}});
  }
  return rows;
}

// The problem that reads these rows, with f the sum of `loss` over a node's.
inline Definition from_rows(const std::string& kind, const std::vector<Row>& rows, bool responses,
                            Parameters::Values given,
                            const std::function<void(const Row&, Terms&)>& loss) {
  std::string table;
  for (const Row& row : rows) {
    table += fmt::format("{},{}", row.node + 1, fmt::join(row.a, ","));
    table += responses ? fmt::format(",{}\n", row.b) : "\n";
  }
  given["node_column"] = 1;
  return {.problem = problem_from(kind, kAwkwardNodes, table, given),
          .f = [=](int node, Terms& terms) {
            for (const Row& row : rows) {
              if (row.node == node) loss(row, terms);
            }
          }};
}

inline Definition with_penalties(Definition definition, double l1, double l2, Index ridged) {
  definition.f = [=, loss = definition.f](int node, Terms& terms) {
    loss(node, terms);
    for (Index k = 0; k < ridged; ++k) terms.add_square(terms.unit(k), 0, l2 / kAwkwardNodes);
  };
  definition.g = [share = l1 / kAwkwardNodes](int, Terms& terms) {
    for (Index k = 0; k < terms.x.size(); ++k) terms.add_kink(terms.unit(k), 0, -share, share);
  };
  return definition;
}

inline Definition define_regression(const std::string& kind, const std::vector<Row>& rows,
                                    double l1) {
  Parameters::Values given;
  if (kind != "least-squares") given["l1"] = l1;
  const auto loss = [absolute = kind == "lad-lasso"](const Row& row, Terms& terms) {
    absolute ? terms.add_kink(row.a, row.b, -1, 1) : terms.add_square(row.a, row.b, 1);
  };
  return with_penalties(from_rows(kind, rows, true, given, loss), l1, 0, 0);
}

inline Definition define_svm(std::uint64_t seed) {
  const auto hinge = [](const Row& row, Terms& terms) {
    Vector point(kAwkwardSize + 1);
    point << row.a, -1;
    terms.add_kink(row.b * point, 1, -1.5, 0);
  };
  return with_penalties(from_rows("svm", awkward_rows(seed, true), true, {{"beta", 1.5}}, hinge), 0,
                        1, kAwkwardSize);
}

inline Definition define_logistic(std::uint64_t seed, double l1, double l2) {
  const auto loss = [](const Row& row, Terms& terms) {
    const double margin = row.b * row.a.dot(terms.x);
    const double wrong = 1 / (1 + std::exp(margin));
    terms.add(std::log1p(std::exp(-margin)), -row.b * wrong * row.a);
    terms.scale += wrong * (1 - wrong) * row.a.squaredNorm() * terms.size;
  };
  return with_penalties(
      from_rows("logistic", awkward_rows(seed, true), true, {{"l1", l1}, {"l2", l2}}, loss), l1, l2,
      kAwkwardSize);
}

inline Definition define_average(std::uint64_t seed) {
  Random random(seed, 0, "values");
  std::vector<Row> rows(kAwkwardNodes);
  for (int node = 0; node < kAwkwardNodes; ++node) {
    rows[node] = {(node + 2) % kAwkwardNodes, random_vector(3, random)};
  }
  return from_rows("average", rows, false, {}, [](const Row& row, Terms& terms) {
    for (Index k = 0; k < 3; ++k) terms.add_square(terms.unit(k), row.a(k), 1);
  });
}

inline Definition define_box_qp(std::uint64_t seed) {
  std::vector<Row> rows = awkward_rows(seed, false);
  for (Row& row : rows) {
    const Vector a = row.a;
    row.a = vector_of({std::abs(a(0)), std::abs(a(1)), 3 * a(2) + 2, a(3), -0.5 - std::abs(a(4)),
                       -0.3 - std::abs(a(0)), 0.2 + std::abs(a(3)), 0.4 + std::abs(a(2))});
  }
  Definition definition = from_rows("box-qp", rows, false, {}, [](const Row& row, Terms& terms) {
    for (Index k = 0; k < 2; ++k) terms.add_square(terms.unit(k), 0, 2 * row.a(k));
    terms.add(row.a.segment(2, 2).dot(terms.x), row.a.segment(2, 2));
  });
  definition.g = from_rows("box-qp", rows, false, {}, [](const Row& row, Terms& terms) {
                   for (Index k = 0; k < 2; ++k) {
                     terms.add_constraint(row.a(4 + k) - terms.x(k), -terms.unit(k));
                     terms.add_constraint(terms.x(k) - row.a(6 + k), terms.unit(k));
                   }
                 }).f;
  return definition;
}

inline Definition define_rendezvous(std::uint64_t seed) {
  std::vector<Row> rows = awkward_rows(seed, false);
  for (Row& row : rows) {
    const Vector a = row.a;
    row.a = vector_of({3 + std::tanh(a(0)), std::tanh(a(1)), a(2), a(3), a(4), row.b});
  }
  const Parameters::Values given{{"radius", 1.5}};
  Definition definition =
      from_rows("rendezvous", rows, false, given, [](const Row& row, Terms& terms) {
        for (Index k = 2; k < 6; ++k) terms.add_square(terms.unit(k % 2), row.a(k), 2);
      });
  definition.g = from_rows("rendezvous", rows, false, given, [](const Row& row, Terms& terms) {
                   const Vector away = terms.x - row.a.head(2);
                   terms.add_constraint(away.norm() - 1.5, away);
                 }).f;
  return definition;
}

inline constexpr double kColumnsSigma = 0.4;
inline constexpr double kColumnsDelta = 0.05;

// The first `count` awkward rows are the columns of A.
inline Definition define_lasso_columns(std::uint64_t seed, Index count) {
  const std::vector<Row> rows = awkward_rows(seed, false);
  Matrix a(kAwkwardSize, count);
  for (Index k = 0; k < count; ++k) a.col(k) = rows[rows.size() - 1 - k % rows.size()].a;
  Random random(seed, 0, "response");
  const Vector b = a * random_vector(count, random) + 0.01 * random_vector(kAwkwardSize, random);
  std::string table;
  for (Index k = 0; k < kAwkwardSize; ++k) {
    table += fmt::format("{},{}\n", fmt::join(Vector(a.row(k)), ","), b(k));
  }
  const auto f = [=](int node, Terms& terms) {
    terms.add(b.dot(terms.x) / kAwkwardNodes, b / kAwkwardNodes);
    const Index block = (count + kAwkwardNodes - 1) / kAwkwardNodes;
    for (Index k = node * block; k < std::min(count, (node + 1) * block); ++k) {
      const double pull = a.col(k).dot(terms.x);
      if (std::abs(pull) > 1)
        terms.add_square(a.col(k), std::copysign(1.0, pull), 1 / kColumnsDelta);
    }
  };
  const auto g = [](int, Terms& terms) {
    constexpr double kShare = kColumnsSigma / kAwkwardNodes;
    if (!terms.x.isZero(0)) {
      terms.add(kShare * terms.x.norm(), kShare * terms.x.normalized());
    } else {  // of the ball of subgradients, only this radius can matter
      terms.segments.emplace_back(-kShare * terms.gradient.normalized());
    }
  };
  return {problem_from("lasso-columns", kAwkwardNodes, table,
                       {{"sigma", kColumnsSigma}, {"delta", kColumnsDelta}}),
          f, g};
}

using Definer = Definition (*)(std::uint64_t seed);

inline const std::vector<std::pair<std::string, Definer>> kDefiners{
    {"average", define_average},
    {"least-squares",
     [](auto seed) { return define_regression("least-squares", awkward_rows(seed, false), 0); }},
    {"lasso", [](auto seed) { return define_regression("lasso", awkward_rows(seed, false), 2.7); }},
    {"lad-lasso",
     [](auto seed) { return define_regression("lad-lasso", awkward_rows(seed, false), 2.7); }},
    {"svm", define_svm},
    {"logistic", [](auto seed) { return define_logistic(seed, 0, 0.5); }},
    {"logistic with l1", [](auto seed) { return define_logistic(seed, 1.3, 0); }},
    {"box-qp", define_box_qp},
    {"rendezvous", define_rendezvous},
    {"lasso-columns, one each or none", [](auto seed) { return define_lasso_columns(seed, 5); }},
    {"lasso-columns, few each", [](auto seed) { return define_lasso_columns(seed, 24); }},
    {"lasso-columns, many each", [](auto seed) { return define_lasso_columns(seed, 48); }}};

}  // namespace wsnsim::test
