#include "wsnsim/algorithms/problems/optimality.hpp"

#include <cmath>
#include <stdexcept>
#include <vector>

#include "wsnsim/algorithms/problems/active_set.hpp"
#include "wsnsim/sim/core/error.hpp"

namespace wsnsim::problems {

void throw_missed_optimum() {
  throw std::runtime_error(
      "the central solver missed the optimality conditions; rescale the data or give `optimum`");
}

void throw_not_unique(const std::string& reason) {
  throw InputError("the optimum is not unique: " + reason);
}

Gradient squares_gradient(const Matrix& a, const Vector& b, const Vector& x) {
  const Vector norms = a.colwise().norm();
  return {.value = a.transpose() * (a * x - b),
          .scale = norms * (b.norm() + norms.dot(x.cwiseAbs()))};
}

void require_stationary(const Vector& x, const Gradient& gradient, double l1) {
  for (Index k = 0; k < x.size(); ++k) {
    const double slope = gradient.value(k);
    const double miss =
        x(k) == 0 ? std::abs(slope) - l1 : std::abs(slope + std::copysign(l1, x(k)));
    const bool met = miss <= kOptimalityTolerance * (gradient.scale(k) + l1);
    if (!met) throw_missed_optimum();
  }
}

// All minimizers share A x and so the gradient. They can differ only where its size is l1, and an
// entry that is zero can only move against it (Tibshirani 2013, "The lasso problem and
// uniqueness").
void require_unique(const Matrix& a, const Vector& x, const Gradient& gradient, double l1) {
  std::vector<Index> movable;
  for (Index k = 0; k < x.size(); ++k) {
    const double rounding = 1e-10 * l1 + 16 * kEpsilon * gradient.scale(k);
    if (x(k) != 0 || std::abs(gradient.value(k)) >= l1 - rounding) movable.push_back(k);
  }
  const Matrix columns = a(Eigen::indexing::all, movable);
  Matrix one_way = Matrix::Zero(columns.cols(), columns.cols());
  for (Index place = 0; place < columns.cols(); ++place) {
    const Index k = movable[place];
    if (x(k) == 0) one_way(place, place) = -gradient.value(k);
  }
  if (!only_zero_satisfies(columns * column_scales(columns).asDiagonal(), one_way)) {
    throw_not_unique("the features that it uses are linearly dependent");
  }
}

void require_independent_columns(const Matrix& a) {
  if (a.rows() < a.cols()) {
    throw_not_unique("there are fewer samples (" + std::to_string(a.rows()) + ") than unknowns (" +
                     std::to_string(a.cols()) + ")");
  }
  if (null_space(a * column_scales(a).asDiagonal()).cols() > 0) {
    throw_not_unique("the features are linearly dependent");
  }
}

// Within the equalities' null space, the inequalities must have full rank and, by Stiemke's lemma,
// a combination with positive weights that vanishes.
bool only_zero_satisfies(const Matrix& equalities, const Matrix& inequalities) {
  const Matrix basis = null_space(equalities);
  if (basis.cols() == 0) return true;
  Matrix normals = inequalities.transpose();
  normals = basis.transpose() * (normals * column_scales(normals).asDiagonal());
  normals = (normals.array().abs() > 1e-13).select(normals, 0);
  if (null_space(normals.transpose()).cols() > 0) return false;

  ActiveSet weights(std::move(normals), 1);
  weights.solve({});
  const double total = weights.solution().sum();
  const bool bounded = total < 1e9 * inequalities.rows();  // else only rounding made them cancel
  return bounded && weights.residual().norm() <= kOptimalityTolerance * total;
}

}  // namespace wsnsim::problems
