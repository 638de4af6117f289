// tree-sum, sink and alone, for a network or data that change: they make their pass in each period.
#pragma once

#include "wsnsim/algorithms/algorithm.hpp"
#include "wsnsim/algorithms/support/node_cost.hpp"

namespace wsnsim {

// What such an algorithm derives from, beside Algorithm.
class Repeatable {
 public:
  virtual ~Repeatable() = default;
  virtual std::unique_ptr<Protocol> repeated(double period_s) const = 0;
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
};

// A node gives up a silent child or parent after `patience` periods.
std::unique_ptr<Protocol> repeat_on_tree(Pooling pooling, double period_s, int patience);
std::unique_ptr<Protocol> repeat_alone(double weight, double period_s);

}  // namespace wsnsim
