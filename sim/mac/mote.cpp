#include "wsnsim/sim/mac/mote.hpp"

#include "wsnsim/sim/mac/mac_layer.hpp"

namespace wsnsim {

void Mote::pass_up(const Frame& frame, const Reception& reception) {
  user_.received(frame, reception.place);
}
void Mote::hand_back(Frame& frame) { user_.handed_back(frame); }
void Mote::note_acks_sent() { user_.acks_sent(radio.address()); }
int Mote::links_in_use() const { return links_.needed(radio.address()); }

Time Mote::spread(const Frame& frame, Time per_frame) {
  const Time spare = frame.due - radio.now() - (frame.frames_following + 1) * per_frame;
  return spare > 0 ? static_cast<Time>(random.below(spare)) : 0;
}

}  // namespace wsnsim
