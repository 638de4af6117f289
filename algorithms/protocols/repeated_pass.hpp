// tree-sum, sink and alone, for a network or data that change: they make their pass in each period.
#pragma once

#include "wsnsim/algorithms/algorithm.hpp"
#include "wsnsim/algorithms/support/node_cost.hpp"

namespace wsnsim {

struct Passes {
  double period_s;
  bool start_on_tree;  // of the set-up; otherwise each node calls for its first parent
};

// What such an algorithm derives from, beside Algorithm.
class Repeatable {
 public:
  virtual ~Repeatable() = default;
  virtual std::unique_ptr<Protocol> repeated(const Passes& passes) const = 0;
};

// What goes up the tree.
struct Pool {
  Vector values;
  int nodes = 0;
};

struct Pooling {
  std::function<Vector(NodeCost&)> own;
  std::function<void(Vector& total, const Vector& part)> add;
  std::function<Vector(NodeCost&, const Pool&)> solve;
  std::function<bool(NodeCost&, const Vector&)> suffices{};  // if not every pool does
};

// A node gives up a silent child or parent after `patience` periods.
std::unique_ptr<Protocol> repeat_on_tree(Pooling pooling, const Passes& passes, int patience);
std::unique_ptr<Protocol> repeat_alone(double weight, double period_s);

}  // namespace wsnsim
