// Neighbour discovery by beacons.
#pragma once

#include "wsnsim/sim/node.hpp"

namespace wsnsim {

struct Discovery {
  int beacons = 0;  // none: nodes know their neighbours for free
  double period_s = 1;
};

// Keeps only the neighbours with which the node has made contact.
void discover_neighbors(Node& node, const Discovery& discovery);

}  // namespace wsnsim
