// One frame, as its sender's MAC and radio handle it.
#pragma once

#include <cstdint>

#include "wsnsim/sim/core/short_list.hpp"
#include "wsnsim/sim/core/time.hpp"
#include "wsnsim/sim/datagram.hpp"

namespace wsnsim {

struct Message;  // what the frame carries, which is no business of a MAC

// Frequencies go by the standard's channel numbers, 11 to 26. This is for a MAC that names none.
inline constexpr int kAnyFrequency = 0;

struct Addressee {
  int link;        // the sender's own name for the receiver
  int target = 0;  // its place among the message's
  bool acknowledged = false;
};

// What a TSCH frame tells of time.
struct SlotStamp {
  std::int64_t slot = -1;
  Time lateness = 0;  // in an acknowledgement: of the frame that it answers
  int hops = 0;       // in a beacon: from the root of the time sources
};

struct Frame {
  enum class Kind : std::uint8_t { data, ack, beacon, keep_alive };

  Kind kind = Kind::data;
  bool wants_acks = false;
  bool aired = false;         // it has been on the air before
  bool of_rounds = false;     // then a receiver that has given up its sender ignores it
  bool more_follow = false;   // another for the same receiver is waiting
  bool is_withdrawn = false;  // the MAC hands it back at its turn, and sends nothing
  int sender = 0;
  int receiver = kEveryone;  // an address, if it has just one
  int bytes = 0;             // 0: the node passes its turn and sends nothing
  int sequence = 0;
  int failed_attempts = 0;
  int frames_following = 0;    // the message's further fragments, if they are unacknowledged
  int full_frames_before = 0;  // longest frames that go back to back ahead of it, as one event
  int frequency = kAnyFrequency;
  int strobe = 0;  // counts from 1 where a frame is repeated until its receivers wake
  Time due = 0;    // if not 0, the message is of no use after that, by the sender's clock
  SlotStamp stamp{};
  Message* message = nullptr;
  ShortList<Addressee, 1> addressees{};  // those in reach; a node may keep a frame for each link

  int ack_slots() const {
    return wants_acks ? std::max(static_cast<int>(addressees.size()), 1) : 0;
  }
};

struct Reception {
  int link_back;  // the receiver's own name for the sender
  int place;      // among the frame's addressees
};

}  // namespace wsnsim
