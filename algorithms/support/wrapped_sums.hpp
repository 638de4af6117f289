// Sends a vector that keeps growing in a few bits per value, to receivers that can predict it.
//
// Values go as whole multiples of a power-of-two unit, modulo 2^bits, and a receiver takes the
// candidate nearest its prediction. The unit follows how fast the increments still change, so
// precision grows as the run converges. The tag holds the unit, and a checksum of the multiples: a
// receiver whose prediction is too far off notices, and treats the message as lost. Every 8th and
// 64th message is wider, so that it catches up.
#pragma once

#include <optional>

#include "wsnsim/sim/node.hpp"

namespace wsnsim {

class WrappedSums {
 public:
  WrappedSums(Node& node, int bits) : node_(node), bits_(bits) {}

  // Once per iteration. `change` is the largest difference between this increment and the last.
  void broadcast(const Vector& sum, double change);
  // A fresh message of this iteration; nothing if the prediction does not resolve it.
  std::optional<Vector> decode(const Inbox& inbox, Neighbor sender, const Vector& prediction) const;

 private:
  int width() const;

  Node& node_;
  int bits_;
  std::int64_t messages_ = 0;
  double recent_change_ = 0;
};

}  // namespace wsnsim
