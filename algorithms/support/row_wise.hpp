// What a cost may offer beside LocalCost, if its f is a sum over rows.
#pragma once

#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/sim/core/vector.hpp"

namespace wsnsim {

class RowWise {
 public:
  virtual ~RowWise() = default;
  // Of f with so many different random rows, each standing for its share of all.
  virtual Vector batch_gradient(const Vector& x, Eigen::Index batch, Random& random) = 0;
  virtual Matrix hessian(const Vector& x) = 0;
};

}  // namespace wsnsim
