// One frame, as its sender's MAC and radio handle it.
#pragma once

#include <cstdint>

#include "wsnsim/sim/core/short_list.hpp"
#include "wsnsim/sim/datagram.hpp"

namespace wsnsim {

struct Message;  // what the frame carries, which is no business of a MAC

struct Addressee {
  int link;        // the sender's own name for the receiver
  int target = 0;  // its place among the message's
  bool acknowledged = false;
};

struct Frame {
  enum class Kind : std::uint8_t { data, ack };

  Kind kind = Kind::data;
  bool wants_acks = false;
  bool aired = false;      // it has been on the air before
  bool of_rounds = false;  // then a receiver that has given up its sender ignores it
  int sender = 0;
  int receiver = kEveryone;  // an address, if it has just one
  int bytes = 0;             // 0: the node passes its turn and sends nothing
  int sequence = 0;
  int failed_attempts = 0;
  int frames_following = 0;    // the message's further fragments, if they are unacknowledged
  int full_frames_before = 0;  // longest frames that go back to back ahead of it, as one event
  Message* message = nullptr;
  ShortList<Addressee> addressees{};  // those in reach

  int ack_slots() const {
    return wants_acks ? std::max(static_cast<int>(addressees.size()), 1) : 0;
  }
};

struct Reception {
  int link_back;  // the receiver's own name for the sender
  int place;      // among the frame's addressees
};

}  // namespace wsnsim
