#include "wsnsim/algorithms/problems/linear_algebra.hpp"

#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace wsnsim::problems {
namespace {

constexpr double kSmallestPivot = 16 * kEpsilon;
constexpr double kRankThreshold = 1e-10;

using Decomposition = Eigen::CompleteOrthogonalDecomposition<Matrix>;

Decomposition reveal_rank(const Matrix& a) {
  Decomposition decomposition;
  decomposition.setThreshold(kRankThreshold);
  decomposition.compute(a);
  return decomposition;
}

}  // namespace

Cholesky::Cholesky(const Matrix& gram, double shift) : upper_(gram.rows(), gram.rows()) {
  for (Index k = 0; k < gram.rows(); ++k) {
    append(gram.col(k).head(k), gram(k, k) + shift, gram(k, k) + shift);
  }
}

void Cholesky::append(const Eigen::Ref<const Vector>& above, double diagonal, double scale) {
  if (size_ == upper_.cols()) upper_.conservativeResize(2 * size_ + 1, 2 * size_ + 1);
  auto column = upper_.col(size_);
  for (Index k = 0; k < size_; ++k) {
    column(k) = (above(k) - upper_.col(k).head(k).dot(column.head(k))) / upper_(k, k);
  }
  const double pivot = diagonal - column.head(size_).squaredNorm();
  column(size_++) = std::sqrt(std::max(pivot, scale > 0 ? kSmallestPivot * scale : 1));
}

void Cholesky::solve_in_place(Eigen::Ref<Vector> x) const {
  for (Index k = 0; k < size_; ++k) {
    x(k) = (x(k) - upper_.col(k).head(k).dot(x.head(k))) / upper_(k, k);
  }
  for (Index k = size_ - 1; k >= 0; --k) {
    x(k) /= upper_(k, k);
    x.head(k) -= x(k) * upper_.col(k).head(k);
  }
}

Matrix smaller_gram(const MatrixView& a) {
  if (a.cols() < a.rows()) return a.transpose() * a;
  return a * a.transpose();
}

Vector eigenvalues(const Matrix& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Matrix>(symmetric, Eigen::EigenvaluesOnly).eigenvalues();
}

Matrix gram_root(const Matrix& gram) {
  const Eigen::LDLT<Matrix> factors(gram);
  const Matrix root =
      factors.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal() * Matrix(factors.matrixU());
  return root * factors.transpositionsP().transpose();
}

double squared_spectral_norm(const MatrixView& a) {
  return a.size() == 0 ? 0 : eigenvalues(smaller_gram(a)).maxCoeff();
}

Vector column_scales(const Matrix& a) {
  Vector scales(a.cols());
  for (Index k = 0; k < a.cols(); ++k) {
    const double norm = a.col(k).norm();
    scales(k) = norm > 0 ? 1 / norm : 1;
  }
  return scales;
}

Matrix triangular_factor(Matrix a) {
  const Eigen::HouseholderQR<Eigen::Ref<Matrix>> in_place(a);
  return a.topRows(std::min(a.rows(), a.cols())).triangularView<Eigen::Upper>();
}

Vector least_norm_solution(const Matrix& a, const Vector& b) {
  if (a.isZero(0)) return Vector::Zero(a.cols());
  return reveal_rank(a).solve(b);
}

Matrix null_space(const Matrix& a) {
  if (a.isZero(0)) return Matrix::Identity(a.cols(), a.cols());
  const Decomposition decomposition = reveal_rank(a);
  const Index nullity = a.cols() - decomposition.rank();
  if (nullity == 0) return Matrix(a.cols(), 0);
  return decomposition.colsPermutation() * decomposition.matrixZ().bottomRows(nullity).transpose();
}

}  // namespace wsnsim::problems
