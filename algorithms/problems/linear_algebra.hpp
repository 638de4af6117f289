// The dense linear algebra that the problems share. Eigen's decompositions are slow to compile, so
// they stay behind these functions.
#pragma once

#include <limits>
#include <utility>

#include "wsnsim/sim/core/vector.hpp"

namespace wsnsim::problems {

using Eigen::Index;
using MatrixView = Eigen::Map<const Matrix>;
using VectorView = Eigen::Map<const Vector>;

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

inline MatrixView view(const Matrix& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols()};
}

// For a scale taken from data that may be all zero.
inline double positive_or_one(double scale) { return scale > 0 ? scale : 1; }

// The prox of threshold * |x|_1, as an expression.
template <class Derived>
auto soft_threshold(const Eigen::MatrixBase<Derived>& v, double threshold) {
  return v - v.cwiseMax(-threshold).cwiseMin(threshold);
}

// A Cholesky factor that grows by one row and column at a time. Unlike Eigen's, it raises a pivot
// that rounding cannot tell from zero, so a singular system yields a long step along its null
// space.
class Cholesky {
 public:
  Cholesky() = default;
  explicit Cholesky(Matrix upper) : upper_(std::move(upper)), size_(upper_.rows()) {}
  Cholesky(const Matrix& gram, double shift);  // of gram + shift * I

  Index size() const { return size_; }
  void truncate(Index size) { size_ = std::min(size, size_); }
  // `above` is the new column above its diagonal. `scale` is what the diagonal's rounding is
  // relative to.
  void append(const Eigen::Ref<const Vector>& above, double diagonal, double scale);
  void solve_in_place(Eigen::Ref<Vector> x) const;

 private:
  Matrix upper_;
  Index size_ = 0;
};

Matrix smaller_gram(const MatrixView& a);     // A'A if A has fewer columns than rows, else A A'
Vector eigenvalues(const Matrix& symmetric);  // ascending
Matrix gram_root(const Matrix& gram);         // a square R with R'R = gram, which may be singular
double squared_spectral_norm(const MatrixView& a);

// The factors that give every column but a zero one the norm 1.
Vector column_scales(const Matrix& a);
// R of A = QR, with no more rows than columns.
Matrix triangular_factor(Matrix a);

// These two take a direction for null if A shrinks it 1e10 times more than another, so the columns
// should be scaled alike.
Vector least_norm_solution(const Matrix& a, const Vector& b);
Matrix null_space(const Matrix& a);  // orthonormal columns

}  // namespace wsnsim::problems
