// Ratio consensus with running sums; push-sum when nothing is lost. m starts at (theta, 1), and x
// is its first entries over its last:
//
//   m <- m / (1 + d);  S <- S + m;  send S;  for each S_j that arrives:  m <- m + S_j - R_j;  R_j
//   <- S_j
//
// A change of theta is added to m. What a node held is lost when it restarts.
#include "wsnsim/algorithms/algorithm.hpp"

namespace wsnsim {
namespace {

class RatioConsensus final : public Resilient {
 public:
  void run(Node& node, LocalCost& cost) const override {
    const Eigen::Index n = cost.dimension();
    Vector theta = cost.zero(), mass = Vector::Unit(n + 1, n), sent = Vector::Zero(n + 1);
    std::vector<Vector> received(node.table_size(), sent);
    while (node.iterate()) {
      const Vector before = std::exchange(theta, cost.prox(cost.zero(), 0));
      mass.head(n) += theta - before;
      mass /= 1 + node.degree();
      node.broadcast(sent += mass);
      const Inbox& inbox = node.gather();
      for (const Neighbor j : inbox.senders()) {
        // The sum that it ran up while away held no share for this node.
        if (node.has_returned(j)) received[j].resize(0);
        if (!inbox.fresh(j)) continue;
        if (received[j].size() > 0) mass += inbox[j] - received[j];
        received[j] = inbox[j];
      }
      node.report(mass.head(n) / mass(n));
    }
  }
};

const Registration ratio_consensus_registration([] {
  add_algorithm(
      {.name = "ratio-consensus",
       .summary = "Averaging by running sums, which is exact under loss with one broadcast",
       .citation = "Hadjicostis, Vaidya and Domínguez-García 2016",
       .needs = {Trait::average},
       .make = [](const Parameters&) { return std::make_unique<RatioConsensus>(); }});
});

}  // namespace
}  // namespace wsnsim
