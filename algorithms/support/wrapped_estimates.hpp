// Sends a vector that settles down in a few bits per value, to receivers that hold an earlier one.
//
// Values go as whole multiples of a power-of-two unit, which follows how fast they still change.
// Only their last bits are sent: as many as it takes to tell them from any earlier vector that a
// receiver may hold. So decoding cannot go wrong. The tag has the unit and that width.
#pragma once

#include "wsnsim/sim/node.hpp"

namespace wsnsim {

class WrappedEstimates {
 public:
  // The unit is about 2^-bits of the recent change.
  WrappedEstimates(Node& node, int bits) : node_(node), bits_(bits) {}

  // Returns x as it will be decoded. Receivers hold one of `held`; if that is empty, none is
  // needed.
  Vector broadcast(const Vector& x, std::span<const Vector* const> held);
  Vector decode(const Inbox& inbox, Neighbor sender, const Vector& held) const;

 private:
  Node& node_;
  int bits_;
  Vector last_;
  double recent_change_ = 0;
};

}  // namespace wsnsim
