#include "wsnsim/sim/mac/yardsticks/scheduler.hpp"

namespace wsnsim {

class Scheduler::Handle final : public Mac {
 public:
  Handle(std::shared_ptr<Scheduler> scheduler, int node)
      : scheduler_(std::move(scheduler)), node_(node) {}

  void send(Frame& frame) override {
    scheduler_->turns_[node_].frame = &frame;
    scheduler_->turns_[node_].holds_frame = true;
    scheduler_->schedule(node_);
  }
  bool owes_ack() const override { return scheduler_->turns_[node_].acks_owed > 0; }
  bool is_entangled() const override { return owes_ack() || scheduler_->turns_[node_].holds_frame; }
  int max_frame_bytes() const override { return scheduler_->max_frame_bytes(); }
  Time round_time() const override { return scheduler_->round_time(node_); }

 private:
  std::shared_ptr<Scheduler> scheduler_;
  int node_;
};

Scheduler::Scheduler(const YardstickContext& context)
    : world_(context.air.world()),
      air_(context.air),
      user_(context.user),
      turns_(world_.graph.nodes()) {
  world_.privileges.scheduled_by_oracle = true;
}

std::vector<std::unique_ptr<Mac>> Scheduler::share(const std::shared_ptr<Scheduler>& scheduler) {
  std::vector<std::unique_ptr<Mac>> macs(scheduler->turns_.size());
  for (int node = 0; node < std::ssize(macs); ++node)
    macs[node] = std::make_unique<Handle>(scheduler, node);
  return macs;
}

void Scheduler::hand_back(int node) {
  turns_[node].holds_frame = false;
  if (world_.alive(node)) user_.handed_back(frame(node));
}

void Scheduler::transmit(int node, Time reserved) {
  const Time airtime = air_.begin_frame(frame(node));
  turns_[node].acks_start = world_.agenda.now() + std::max(reserved, airtime);
  world_.agenda.first_after<&Scheduler::end_data>(airtime, this, node);
}

void Scheduler::end_data(int node) {
  Turn& turn = turns_[node];
  const Frame& sent = *turn.frame;
  air_.end_frame(sent, turn.heard);
  for (const int place : turn.heard) {
    if (sent.wants_acks) ++turns_[world_.graph.target(sent.addressees[place].link)].acks_owed;
    user_.received(sent, place);
  }
  if (!sent.wants_acks) {
    finish(node);
    return;
  }
  expect_acks(node, turn.heard, turn.acks_start);
  turn.ack_slot = turn.acks_done = 0;
  world_.agenda.after<&Scheduler::open_ack_slot>(turn.acks_start - world_.agenda.now(), this, node);
}

bool Scheduler::slot_is_used(const Turn& turn) {
  return turn.acks_done < std::ssize(turn.heard) && turn.heard[turn.acks_done] == turn.ack_slot;
}

// Of the node's current slot. All share one object, which the air does not keep.
Frame& Scheduler::ack_for(int node) {
  const Frame& sent = frame(node);
  const int link = sent.addressees[turns_[node].ack_slot].link;
  ack_.sender = world_.graph.target(link);
  ack_.addressees[0].link = world_.graph.reverse(link);
  ack_.sequence = sent.sequence;
  ack_.of_rounds = sent.of_rounds;
  return ack_;
}

// The slots pass even if the sender has died: its addressees cannot know.
void Scheduler::open_ack_slot(int node) {
  Turn& turn = turns_[node];
  air_.rest(node, RadioState::listen);
  turn.ack_coming = slot_is_used(turn) && !air_.sending(ack_for(node).sender);
  if (turn.ack_coming) {
    air_.turn_around(ack_.sender);
    world_.agenda.after<&Scheduler::begin_ack>(ieee802154::kTurnaround, this, node);
  } else {
    world_.agenda.first_after<&Scheduler::close_ack_slot>(ieee802154::kAckSlot, this, node);
  }
}

void Scheduler::begin_ack(int node) {
  Frame& ack = ack_for(node);
  turns_[node].ack_coming = world_.alive(ack.sender);
  if (turns_[node].ack_coming) air_.begin_frame(ack);
  world_.agenda.first_after<&Scheduler::close_ack_slot>(ieee802154::airtime(ack.bytes), this, node);
}

void Scheduler::close_ack_slot(int node) {
  Turn& turn = turns_[node];
  if (slot_is_used(turn)) {
    const Frame& ack = ack_for(node);
    Air::Places heard;
    if (turn.ack_coming) air_.end_frame(ack, heard);
    turn.frame->addressees[turn.ack_slot].acknowledged = !heard.empty();
    ++turn.acks_done;
    if (--turns_[ack.sender].acks_owed == 0) user_.acks_sent(ack.sender);
  }
  if (++turn.ack_slot < turn.frame->ack_slots()) {
    open_ack_slot(node);
  } else {
    air_.rest(node, RadioState::sleep);
    finish(node);
  }
}

}  // namespace wsnsim
