// One node, as its MAC sees it: the radio below, and the transport above.
#pragma once

#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/sim/mac/membership.hpp"
#include "wsnsim/sim/radio/radio.hpp"

namespace wsnsim {

class LinkStates;
class MacUser;

class Mote {
 public:
  Mote(const Radio& own_radio, const Random& own_random, MacUser& user, const LinkStates& links)
      : radio(own_radio), random(own_random), user_(user), links_(links) {}

  void pass_up(const Frame& frame, const Reception& reception);
  void hand_back(Frame& frame);  // with each addressee's `acknowledged` set
  void note_acks_sent();         // it owes no more
  int links_in_use() const;
  // A random wait that leaves a message time to get out before it is due. Without one, all nodes
  // would send as their round begins.
  Time spread(const Frame& frame, Time per_frame);

  Radio radio;
  Random random;
  Membership membership;  // only on a deployed MAC

 private:
  MacUser& user_;
  const LinkStates& links_;
};

}  // namespace wsnsim
