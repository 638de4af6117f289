// How nodes can pool their costs, so that one of them solves the whole problem.
#pragma once

#include <memory>

#include "wsnsim/algorithms/problem.hpp"

namespace wsnsim {

// What a problem with Trait::rows or Trait::quadratic derives from, beside Problem. Each function
// adds the arithmetic that a node would do to `operations`.
class Poolable {
 public:
  virtual ~Poolable() = default;

  // The node's rows, one after the other.
  virtual Vector rows(int node) const = 0;
  // Minimizes the sum of the costs of so many nodes, which have these rows between them. The weight
  // is that of minimize_by_prox().
  virtual Vector minimize_rows(const Vector& rows, int nodes, double weight,
                               double& operations) const = 0;

  // The coefficients of the node's cost, and the minimizer of a sum of such.
  virtual Vector terms(int node, double& operations) const;
  virtual Vector minimize_terms(const Vector& sum, double& operations) const;
  // Whether it has one minimizer, even if it was rounded on its way. A node sees that as it solves.
  virtual bool is_determined(const Vector& /*sum*/) const { return true; }
};

// argmin F, by proximal steps that start with this weight. Of many minimizers it finds one near 0.
Vector minimize_by_prox(LocalCost& cost, double weight);

}  // namespace wsnsim
