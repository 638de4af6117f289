// Mehrotra's predictor-corrector method finds out which kinks the optimum lies on, in some tens of
// passes over the data. The optimum then follows from linear equations.
#include "wsnsim/algorithms/problems/interior_point.hpp"

#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "wsnsim/algorithms/problems/optimality.hpp"
#include "wsnsim/sim/core/error.hpp"

namespace wsnsim::problems {
namespace {

using Array = Eigen::ArrayXd;

constexpr Index kMostUnknowns = 4000;
constexpr int kMostPathSteps = 300;

// The program in units that give the unknowns like scales and each kink a normal of length 1.
struct ScaledProgram {
  explicit ScaledProgram(KinkedProgram program) : normals(std::move(program.features)) {
    units = column_scales(normals.transpose());
    normals.array().colwise() *= units.array();
    const Array shrink = column_scales(normals);
    normals.array().rowwise() *= shrink.transpose();
    targets = program.targets.array() * shrink;
    lower = program.lower / shrink;
    upper = program.upper / shrink;
    ridge = program.ridge.cwiseProduct(units.cwiseAbs2());
  }

  Array residuals(const Vector& x) const { return (normals.transpose() * x).array() - targets; }
  Vector gradient(const Vector& x, const Array& slopes) const {
    return ridge.cwiseProduct(x) + normals * slopes.matrix();
  }

  Matrix normals;
  Vector units;
  Array targets;
  Array lower;
  Array upper;
  Vector ridge;
};

// Each kink has a slope between lower and upper, and its residual is excess - deficit. At the
// optimum, above_lower * deficit = below_upper * excess = 0.
struct PathPoint {
  Vector x;
  Array above_lower;
  Array below_upper;
  Array deficit;
  Array excess;

  double gap() const { return (above_lower * deficit + below_upper * excess).mean() / 2; }
  Array slopes(const ScaledProgram& program) const {
    return (above_lower < below_upper)
        .select(program.lower + above_lower, program.upper - below_upper);
  }
};

struct PathDirection {
  Vector x;
  Array slopes;
  Array deficit;
  Array excess;
};

PathPoint path_start(const ScaledProgram& program) {
  const Array half_width = (program.upper - program.lower) / 2;
  const Array margin = positive_or_one((program.targets.abs() * half_width).mean()) / half_width;
  return {.x = Vector::Zero(program.normals.rows()),
          .above_lower = half_width,
          .below_upper = half_width,
          .deficit = program.targets.max(0) + margin,
          .excess = (-program.targets).max(0) + margin};
}

// Goes `share` of the way to the boundary, or the whole step if that is shorter.
PathPoint advance(const PathPoint& point, const PathDirection& change, double share) {
  const double fastest_fall = std::max(
      (-change.slopes / point.above_lower).max(change.slopes / point.below_upper).maxCoeff(),
      (-change.deficit / point.deficit).max(-change.excess / point.excess).maxCoeff());
  const double step = share / std::max(share, fastest_fall);
  return {.x = point.x + step * change.x,
          .above_lower = point.above_lower + step * change.slopes,
          .below_upper = point.below_upper - step * change.slopes,
          .deficit = point.deficit + step * change.deficit,
          .excess = point.excess + step * change.excess};
}

PathPoint follow_path(const ScaledProgram& program, const PathPoint& point) {
  const Array weights = 1 / (point.excess / point.below_upper + point.deficit / point.above_lower);
  // The weights come to span more orders of magnitude than the Hessian itself could hold.
  Matrix root(weights.size() + point.x.size(), point.x.size());
  root << weights.sqrt().matrix().asDiagonal() * program.normals.transpose(),
      Matrix(program.ridge.cwiseSqrt().asDiagonal());
  const Cholesky factor(triangular_factor(std::move(root)));
  const Array residuals = program.residuals(point.x);
  const Array slopes = point.slopes(program);

  // The Newton direction towards these products with above_lower and below_upper.
  const auto aim = [&](const Array& deficit_goal, const Array& excess_goal) {
    const Array deficit = deficit_goal / point.above_lower;
    const Array excess = excess_goal / point.below_upper;
    const Array mismatch = residuals - excess + deficit;
    PathDirection change;
    change.x = -program.gradient(point.x, slopes + weights * mismatch);
    factor.solve_in_place(change.x);
    change.slopes = weights * ((program.normals.transpose() * change.x).array() + mismatch);
    change.deficit = deficit - point.deficit * (1 + change.slopes / point.above_lower);
    change.excess = excess - point.excess * (1 - change.slopes / point.below_upper);
    return change;
  };
  const Array zero = Array::Zero(weights.size());
  const PathDirection predictor = aim(zero, zero);
  const double gap = point.gap();
  const double goal = gap * std::pow(advance(point, predictor, 1).gap() / gap, 3);
  return advance(
      point,
      aim(goal - predictor.slopes * predictor.deficit, goal + predictor.slopes * predictor.excess),
      0.99);
}

struct Solution {
  Vector x;
  Array slopes;
};

// Of two factors whose product vanishes, the one that falls faster is taken to be zero at the
// optimum. Unlike their sizes, this does not depend on units.
Solution extrapolate(const ScaledProgram& program, const PathPoint& before, const PathPoint& now) {
  Array slopes = now.slopes(program);
  std::vector<Index> on_kink;
  for (Index k = 0; k < slopes.size(); ++k) {
    if (now.above_lower(k) / before.above_lower(k) < now.deficit(k) / before.deficit(k)) {
      slopes(k) = program.lower(k);
    } else if (now.below_upper(k) / before.below_upper(k) < now.excess(k) / before.excess(k)) {
      slopes(k) = program.upper(k);
    } else {
      on_kink.push_back(k);
    }
  }
  const Matrix normals = program.normals(Eigen::indexing::all, on_kink);
  const Matrix free = null_space(normals.transpose());
  Vector x = least_norm_solution(normals.transpose(), program.targets(on_kink)) +
             free * (free.transpose() * now.x);
  Vector newton = free.transpose() * program.gradient(x, slopes);
  Cholesky(free.transpose() * program.ridge.asDiagonal() * free, 0).solve_in_place(newton);
  x -= free * newton;
  x = (x.array().abs() > 16 * kEpsilon * x.norm()).select(x, 0);
  slopes(on_kink) -= least_norm_solution(normals, program.gradient(x, slopes)).array();
  return {x, slopes.max(program.lower).min(program.upper)};
}

Array residual_tolerance(const ScaledProgram& program, const Vector& x) {
  return kOptimalityTolerance * (program.targets.abs() + x.norm());
}

bool is_optimal(const ScaledProgram& program, const Solution& solution) {
  const auto& [x, slopes] = solution;
  const Array residuals = program.residuals(x);
  const Array tolerance = residual_tolerance(program, x);
  // A slope of 0 in the middle of its range is the difference of two larger numbers.
  const Array sizes = slopes.abs() + kEpsilon * program.upper.min(-program.lower);
  const Vector scale = program.normals.cwiseAbs() * sizes.matrix();
  return (residuals <= tolerance || slopes == program.upper).all() &&
         (residuals >= -tolerance || slopes == program.lower).all() &&
         program.gradient(x, slopes).norm() <= kOptimalityTolerance * scale.norm();
}

// Another optimum has the same slopes. So it agrees where there is a ridge, stays on each kink
// whose slope is inside its range, and can leave the other kinks on one side only.
bool is_unique(const ScaledProgram& program, const Solution& solution) {
  const auto& [x, slopes] = solution;
  const Array distances = program.residuals(x).abs() - residual_tolerance(program, x);
  const Array position = (slopes - program.lower) / (program.upper - program.lower);
  std::vector<Index> flat;
  for (Index j = 0; j < x.size(); ++j) {
    if (program.ridge(j) == 0) flat.push_back(j);
  }
  std::vector<Index> binding;
  std::vector<Index> one_sided;
  for (Index k = 0; k < slopes.size(); ++k) {
    if (distances(k) > 0) continue;
    (std::min(position(k), 1 - position(k)) > 1e-9 ? binding : one_sided).push_back(k);
  }
  const Vector sides = position(one_sided) - 0.5;
  return only_zero_satisfies(program.normals(flat, binding).transpose(),
                             sides.asDiagonal() * program.normals(flat, one_sided).transpose());
}

}  // namespace

void require_few_unknowns(Index unknowns) {
  if (unknowns <= kMostUnknowns) return;
  throw InputError(
      fmt::format("this problem's central solver takes at most {} unknowns, not {}; give `optimum`",
                  kMostUnknowns, unknowns));
}

Minimizer minimize(KinkedProgram program) {
  const ScaledProgram scaled(std::move(program));
  PathPoint point = path_start(scaled);
  const double close = 1e-9 * point.gap();
  for (int step = 0; step < kMostPathSteps && point.gap() > 0; ++step) {
    const PathPoint before = std::exchange(point, follow_path(scaled, point));
    if (point.gap() > close) continue;
    const Solution solution = extrapolate(scaled, before, point);
    if (!is_optimal(scaled, solution)) continue;
    return {.x = scaled.units.cwiseProduct(solution.x), .unique = is_unique(scaled, solution)};
  }
  throw_missed_optimum();
}

}  // namespace wsnsim::problems
