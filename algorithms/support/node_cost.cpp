#include "wsnsim/algorithms/support/node_cost.hpp"

#include <fmt/format.h>

namespace wsnsim {

NodeCost::NodeCost(const Problem& problem, int node)
    : LocalCost(problem.dimension()),
      problem_(problem),
      node_(node),
      own_(node == kNoData ? std::make_unique<LocalCost>(dimension()) : problem.cost(node)) {}

void NodeCost::check_argument(const Vector& values, const char* call) const {
  if (values.size() == dimension()) return;
  throw std::logic_error(fmt::format("{} was given {} values, and the problem has {} unknowns",
                                     call, values.size(), dimension()));
}

Vector NodeCost::result(Vector values, const char* call) const {
  if (values.size() == dimension()) return values;
  throw std::logic_error(
      fmt::format("the cost's {} returned {} values, and the problem has {} unknowns", call,
                  values.size(), dimension()));
}

Vector NodeCost::prox(const Vector& v, double weight) {
  check_argument(v, "prox()");
  return result(own_->prox(v, weight), "prox()");
}

Vector NodeCost::prox_f(const Vector& v, double weight) {
  check_argument(v, "prox_f()");
  return result(own_->prox_f(v, weight), "prox_f()");
}

Vector NodeCost::prox_g(const Vector& v, double weight) {
  check_argument(v, "prox_g()");
  return result(own_->prox_g(v, weight), "prox_g()");
}

Vector NodeCost::gradient(const Vector& x) {
  check_argument(x, "gradient()");
  return result(own_->gradient(x), "gradient()");
}

const Poolable& NodeCost::poolable() const {
  if (const auto* pool = dynamic_cast<const Poolable*>(&problem_)) return *pool;
  throw std::logic_error("only a built-in problem can have Trait::rows or Trait::quadratic");
}

Vector NodeCost::minimize_rows(const Vector& rows, int nodes, double weight) {
  const std::unique_ptr<LocalCost> pooled = poolable().cost_of_rows(rows, nodes);
  Vector x = minimize_by_prox(*pooled, weight);
  count(pooled->take_operations());
  return x;
}

Vector NodeCost::terms() {
  double operations = 0;
  Vector terms = poolable().terms(node_, operations);
  count(operations);
  return terms;
}

Vector NodeCost::minimize_terms(const Vector& sum) {
  double operations = 0;
  Vector x = poolable().minimize_terms(sum, operations);
  count(operations);
  return x;
}

}  // namespace wsnsim
