#include "wsnsim/algorithms/problems/sample_cost.hpp"

#include <set>

namespace wsnsim::problems {
namespace {

// Of the nodes' Gram matrices, leaving out those that must be zero for lack of samples.
double mean_local_eigenvalue(const Samples& samples) {
  Index ranks = 0;
  for (int node = 0; node < samples.nodes(); ++node) {
    ranks += std::min(samples.count(node), samples.features.rows());
  }
  return positive_or_one(samples.features.squaredNorm() / ranks);
}

}  // namespace

Smoothness::Smoothness(const Samples& samples, double loss, double ridge)
    : loss(loss),
      ridge(ridge),
      least_squared_norm(kLeastLipschitzShare * mean_local_eigenvalue(samples)) {}

Smoothness Smoothness::with_ridge_of(int nodes) const {
  Smoothness scaled = *this;
  scaled.ridge *= nodes;
  return scaled;
}

std::vector<Trait> differentiable_traits(bool regularized) {
  std::vector<Trait> traits = kinked_traits();
  traits.push_back(Trait::gradient);
  if (!regularized) traits.push_back(Trait::smooth);
  return traits;
}

std::vector<Trait> kinked_traits() {
  return {Trait::prox, Trait::split_prox, Trait::subgradient, Trait::rows};
}

Vector SampleCost::prox_g(const Vector& v, double weight) {
  if (l1_ == 0) return v;
  count(3.0 * dimension());
  return soft_threshold(v, l1_ / weight);
}

double SampleCost::lipschitz() const {
  if (!lipschitz_) {
    const double squared_norm =
        std::max(squared_spectral_norm(features_), smoothness_.least_squared_norm);
    lipschitz_ = smoothness_.loss * squared_norm + smoothness_.ridge;
    // The smaller Gram matrix, and its reduction to tridiagonal form. The interface is const.
    const double size = std::min(features_.rows(), features_.cols());
    const_cast<SampleCost*>(this)->count(size * features_.size() + 4 * size * size * size / 3);
  }
  return *lipschitz_;
}

double SampleCost::slope(double, Index) { throw std::logic_error("this cost has no gradient"); }

// Floyd's way to draw without repeats.
Vector SampleCost::batch_gradient(const Vector& x, Index batch, Random& random) {
  const Index rows = features_.cols();
  if (batch >= rows) return gradient(x);
  std::set<Index> drawn;
  for (Index last = rows - batch; last < rows; ++last) {
    if (!drawn.insert(static_cast<Index>(random.below(last + 1))).second) drawn.insert(last);
  }
  Vector sum = zero();
  for (const Index row : drawn) sum += slope(features_.col(row).dot(x), row) * features_.col(row);
  count((4.0 * batch + 3) * dimension());
  return sum * rows / batch + ridge().cwiseProduct(x);
}

Matrix SampleCost::hessian(const Vector& x) {
  Vector bends = predict(x);
  for (double& each : bends) each = bend(each);
  count((dimension() + 2.0) * features_.size());
  Matrix result = features_ * bends.asDiagonal() * features_.transpose();
  result.diagonal() += ridge();
  return result;
}

Vector SampleCost::predict(const Vector& x) {
  count(2.0 * features_.size());
  return features_.transpose() * x;
}

Vector SampleCost::combine(const Vector& y) {
  count(2.0 * features_.size());
  return features_ * y;
}

}  // namespace wsnsim::problems
