// The LocalCost that an algorithm gets. It hands each call on to the problem's, and refuses a
// vector of the wrong size in either direction, since Eigen would read past its end.
#pragma once

#include "wsnsim/algorithms/support/pooling.hpp"

namespace wsnsim {

class NodeCost final : public LocalCost {
 public:
  static constexpr int kNoData = -1;  // in place of a node, for an extra device

  NodeCost(const Problem& problem, int node);
  static NodeCost& of(LocalCost& cost) { return dynamic_cast<NodeCost&>(cost); }

  Vector prox(const Vector& v, double weight) override;
  Vector prox_f(const Vector& v, double weight) override;
  Vector prox_g(const Vector& v, double weight) override;
  Vector gradient(const Vector& x) override;
  double lipschitz() const override { return own_->lipschitz(); }
  bool g_is_common() const override { return own_->g_is_common(); }

  // As in Poolable, for this node.
  Vector rows() const { return poolable().rows(node_); }
  Vector minimize_rows(const Vector& rows, int nodes, double weight);
  Vector terms();
  Vector minimize_terms(const Vector& sum);

  double take_all_operations() { return take_operations() + own_->take_operations(); }

 private:
  const Poolable& poolable() const;
  void check_argument(const Vector& values, const char* call) const;
  Vector result(Vector values, const char* call) const;

  const Problem& problem_;
  int node_;
  std::unique_ptr<LocalCost> own_;
};

}  // namespace wsnsim
