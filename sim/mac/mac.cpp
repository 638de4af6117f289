#include "wsnsim/sim/mac/mac.hpp"

namespace wsnsim {

namespace phy = ieee802154;

Mac::Mac(const MacContext& context, bool shared_medium, RadioState resting_state)
    : world_(context.world),
      client_(context.client),
      medium_(context.world, context.channel, context.losses, shared_medium),
      resting_state_(resting_state),
      turns_(world_.graph.nodes()) {
  for (int node = 0; node < world_.graph.nodes(); ++node) medium_.rest(node, resting_state);
}

void Mac::count_frames(int node, int frames, int frame_bytes) {
  world_.tallies[node].frames += frames;
  world_.tallies[node].bytes += std::int64_t{frames} * (phy::kPreambleBytes + frame_bytes);
}

void Mac::transmit(int node, Time reserved) {
  Turn& turn = turns_[node];
  Exchange& exchange = turn.exchange;
  count_frames(node, exchange.full_frames_before, phy::kMaxFrameBytes);
  count_frames(node, 1, exchange.frame_bytes);
  if (exchange.full_frames_before > 0) {
    world_.bursts[node] = {world_.agenda.now(), exchange.full_frames_before, exchange.frame_bytes};
  }
  world_.tallies[node].retry_frames += exchange.aired;
  world_.acknowledged_a_broadcast |= exchange.wants_acks && exchange.addressees.size() > 1;
  const Time airtime = exchange.full_frames_before * phy::airtime(phy::kMaxFrameBytes) +
                       phy::airtime(exchange.frame_bytes);
  turn.acks_start = world_.agenda.now() + std::max(reserved, airtime);
  client_.frame_begins(node);
  exchange.aired = true;
  medium_.begin_frame(node, exchange.addressees.span());
  world_.agenda.first_after<&Mac::end_data>(airtime, this, node);
}

void Mac::end_data(int node) {
  Turn& turn = turns_[node];
  medium_.end_frame(node, turn.exchange.frame_bytes, turn.exchange.addressees.span());
  if (!turn.exchange.wants_acks) {
    client_.frame_ended(node);
    finish(node);
    return;
  }
  for (const Addressee& addressee : turn.exchange.addressees) {
    turns_[world_.graph.target(addressee.link)].acks_owed += addressee.heard;
  }
  client_.frame_ended(node);
  expect_acks(node, turn.acks_start);
  turn.ack_slot = 0;
  world_.agenda.after<&Mac::open_ack_slot>(turn.acks_start - world_.agenda.now(), this, node);
}

// The slots pass even if the sender has died: its addressees cannot know.
void Mac::open_ack_slot(int node) {
  Turn& turn = turns_[node];
  const Addressee& addressee = turn.exchange.addressees[turn.ack_slot];
  const int receiver = world_.graph.target(addressee.link);
  medium_.rest(node, RadioState::listen);
  turn.ack_coming = addressee.heard && !medium_.sending(receiver);
  if (turn.ack_coming) {
    medium_.turn_around(receiver);
    world_.agenda.after<&Mac::begin_ack>(phy::kTurnaround, this, node);
  } else {
    world_.agenda.first_after<&Mac::close_ack_slot>(phy::kAckSlot, this, node);
  }
}

void Mac::begin_ack(int node) {
  Turn& turn = turns_[node];
  const Addressee back{world_.graph.reverse(turn.exchange.addressees[turn.ack_slot].link)};
  const int receiver = world_.graph.source(back.link);
  turn.ack_coming = world_.alive(receiver);
  if (turn.ack_coming) {
    count_frames(receiver, 1, phy::kAckBytes);
    ++world_.tallies[receiver].ack_frames;
    client_.ack_begins(node);
    medium_.begin_frame(receiver, {&back, 1});
  }
  world_.agenda.first_after<&Mac::close_ack_slot>(phy::airtime(phy::kAckBytes), this, node);
}

void Mac::close_ack_slot(int node) {
  Turn& turn = turns_[node];
  Addressee& addressee = turn.exchange.addressees[turn.ack_slot];
  const int receiver = world_.graph.target(addressee.link);
  if (turn.ack_coming) {
    Addressee back{world_.graph.reverse(addressee.link)};
    medium_.end_frame(receiver, phy::kAckBytes, {&back, 1});
    addressee.acknowledged = back.heard;
  }
  if (addressee.heard && --turns_[receiver].acks_owed == 0) client_.acks_sent(receiver);

  if (++turn.ack_slot < std::ssize(turn.exchange.addressees)) {
    open_ack_slot(node);
  } else {
    medium_.rest(node, resting_state_);
    finish(node);
  }
}

}  // namespace wsnsim
