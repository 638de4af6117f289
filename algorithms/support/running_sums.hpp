// Push-sum that bears loss. A node keeps an equal share of its mass, and broadcasts the sum of all
// shares that it has given away, so any message that arrives brings what the lost ones held:
//
//   m <- m / (1 + d);  S <- S + m;  send S;  for each S_j that arrives:  m <- m + S_j - R_j;  R_j
//   <- S_j
#pragma once

#include "wsnsim/sim/node.hpp"

namespace wsnsim {

class RunningSums {
 public:
  RunningSums(Node& node, Eigen::Index size)
      : node_(node), sent_(Vector::Zero(size)), received_(node.table_size(), sent_) {}

  void share(Vector& mass) {
    mass /= 1 + node_.degree();
    node_.broadcast(sent_ += mass);
    const Inbox& inbox = node_.gather();
    for (const Neighbor j : inbox.senders()) {
      // The sum that it ran up while away held no share for this node.
      if (node_.has_returned(j)) received_[j].resize(0);
      if (!inbox.fresh(j)) continue;
      if (received_[j].size() > 0) mass += inbox[j] - received_[j];
      received_[j] = inbox[j];
    }
  }

 private:
  Node& node_;
  Vector sent_;
  std::vector<Vector> received_;
};

}  // namespace wsnsim
