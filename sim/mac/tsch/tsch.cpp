#include "wsnsim/sim/mac/tsch/tsch.hpp"

#include <algorithm>
#include <utility>

#include "wsnsim/sim/core/prefetch.hpp"
#include "wsnsim/sim/mac/tsch/frames.hpp"

namespace wsnsim::tsch {

using ieee802154::kUntilDelimiterEnds;
using Purpose = SendQueue::Purpose;

Tsch::Tsch(const Parameters& parameters, ScheduleMaker make_schedule, Mote& mote)
    : NodeMac(mote),
      schedule_(make_schedule(parameters, mote)),
      slot_(parameters, radio_.hardware(), mote.membership.has_long_slots),
      frequencies_(hopping_sequence(static_cast<int>(parameters.integer("channels")))),
      windows_(slot_.length),
      queue_(*schedule_, mote.random),
      parameters_(parameters),
      beacon_{.traffic_class = TrafficClass::control,
              .sender = radio_.address(),
              .bytes = kBeaconBytes},
      keep_alive_{.wants_acks = true,
                  .traffic_class = TrafficClass::control,
                  .sender = radio_.address(),
                  .bytes = static_cast<int>(parameters.integer("header_bytes"))} {
  windows_.shift(-slot_.head_start);
  windows_.add(slot_.ready_for(slot_.frame_time - slot_.guard),
               slot_.frame_time + slot_.guard + slot_.detect, radio_.hardware());
  if (mote.membership.has_restarted) last_used_slot_ = windows_.slot_at(radio_.now());
  set_time_source(mote.membership.parent);
  doze();
  start_synchronization();
}

void Tsch::set_time_source(int address) {
  time_source_ = address;
  schedule_->follow_time_source(address);
  follow_schedule();
}

// Queues the schedule's messages, and adopts its changes. The energy meter reads the windows, so a
// dozing radio is accounted for before they change.
void Tsch::follow_schedule() {
  bool needs_plan = false;
  while (MacRequest* message = schedule_->take_message()) {
    queue_.add(*message, Purpose::negotiation, first_free_slot());
    needs_plan = true;
  }
  if (schedule_->take_change()) {
    if (activity_ == Activity::dozing) doze();
    std::vector<Recurrence> slots(schedule_->listening().size());
    std::ranges::transform(schedule_->listening(), slots.begin(), &Cell::slots);
    windows_.use_slots(SlotSet(std::move(slots)));
    queue_.follow_schedule();
    if (activity_ == Activity::dozing) doze();
    needs_plan = true;
  }
  if (needs_plan) plan();
}

void Tsch::adopt_reserved_cells() {
  schedule_->adopt_reserved_cells();
  follow_schedule();
}

// With four times as many shared cells as senders, about three in four frames meet no other.
Time Tsch::round_for(int receiver, int frames) const {
  constexpr int kSharedCellsPerSender = 4;
  const Cell cell = queue_.cell_for(receiver);
  const int senders = mote_.membership.most_neighbors + 1;
  const int queues =
      receiver == kEveryone || cell.is_for_one ? 1 : std::max(mote_.links_in_use(), 1);
  const std::int64_t cells =
      std::int64_t{frames} * queues * (cell.is_shared ? kSharedCellsPerSender * senders : 1);
  return (cells * cell.slots.period + 1) * slot_.length;
}

Time Tsch::round_time() const {
  // Without a cell for broadcasts, the node's parent or any child has one.
  if (!schedule_->cell_for(kEveryone)) {
    for (const Mote::Peer& peer : mote_.peers()) {
      if (schedule_->cell_for(peer.address)) return round_for(peer.address, 1);
    }
  }
  return round_for(kEveryone, 1);
}

int Tsch::frequency_of(const Cell& cell, std::int64_t slot) const {
  return frequencies_[(slot + cell.channel_offset) % std::ssize(frequencies_)];
}

std::int64_t Tsch::first_free_slot() const {
  return std::max(last_used_slot_ + 1, windows_.first_slot_from(radio_.now()));
}

void Tsch::doze() {
  activity_ = Activity::dozing;
  radio_.doze(windows_, windows_.start_of(last_used_slot_ + 1));
}

void Tsch::send(MacRequest& request) {
  if (request.recurs && request.receiver != kEveryone && is_associated()) {
    schedule_->note_demand(request.receiver);
    follow_schedule();
  }
  const Cell cell = queue_.cell_for(request.receiver);
  const Time wait =
      cell.is_shared ? mote_.spread(request, (cell.slots.period + 1) * slot_.length) : 0;
  if (request.failed_attempts > 0 && request.failed_attempts % kAttemptsPerSeries == 0)
    free_queue(request.receiver);
  queue_.add(request, Purpose::data,
             windows_.first_slot_from(radio_.now() + wait) + queue_.pause_before(request));
  plan();
}

// As in Contiki-NG, an empty queue forgets its backoff, unless it is that for the time source.
void Tsch::free_queue(int receiver) {
  if (receiver != time_source_) queue_.reset_backoff(receiver);
}

void Tsch::plan() {
  const SendQueue::Entry* next = queue_.next_from(first_free_slot());
  const Time start = next == nullptr ? kNever : windows_.start_of(next->slot);
  if (start == std::exchange(planned_start_, start)) return;
  ++plan_number_;
  if (next != nullptr) radio_.at<&Tsch::begin_slot>(start, this, plan_number_);
}

void Tsch::begin_slot(int plan_number) {
  prefetch<sizeof(Tsch)>(this);
  if (plan_number != plan_number_) return;
  radio_.prefetch_state();
  const Time start = std::exchange(planned_start_, kNever);
  const SendQueue::Entry attempt = *queue_.next_from(windows_.slot_at(start));
  const bool is_scanning = activity_ == Activity::scanning;
  if (!is_scanning && (activity_ != Activity::dozing || radio_.is_receiving())) {
    // A correction of the clock has pulled this slot into the last.
    queue_.next_from(attempt.slot + 1);
    plan();
    return;
  }
  queue_.remove(*attempt.request);
  if (attempt.request->is_withdrawn) {
    mote_.hand_back(*attempt.request);
    plan();
    return;
  }
  last_used_slot_ = attempt.slot;
  if (is_scanning) {
    radio_.drop_frame();
    conclude(attempt);
    return;
  }
  attempt_ = attempt;
  activity_ = Activity::sending;

  radio_.tune(frequency_of(attempt.cell, last_used_slot_));
  const Time until_frame = slot_.frame_time - kUntilDelimiterEnds;
  radio_.wake_by(start + slot_.ready_for(until_frame));
  radio_.after<&Tsch::start_frame>(until_frame, this);
  radio_.prefetch_listeners(ListenerPart::radio, start);
}

void Tsch::start_frame(int) {
  mote_.prepare(frame_, *attempt_->request);
  frame_.slot = last_used_slot_;
  frame_.is_negotiation = attempt_->purpose == Purpose::negotiation;
  if (attempt_->purpose == Purpose::beacon) {
    frame_.type = MacFrame::Type::beacon;
    frame_.hops = mote_.membership.hops;
    frame_.accounting.is_for_listeners = true;
    beacon_.aired = false;
  }
  radio_.transmit(frame_);
}

void Tsch::frame_sent(Frame&) {
  if (frame_.type == MacFrame::Type::ack) {
    close_slot(0);
    mote_.note_acks_sent();
  } else if (attempt_->request->wants_acks) {
    activity_ = Activity::awaiting_ack;
    const Time first_chance = radio_.now() + slot_.ack_delay - slot_.ack_guard;
    radio_.wake_by(slot_.stays_on ? radio_.now() : first_chance,
                   first_chance - kUntilDelimiterEnds);
    radio_.after<&Tsch::end_ack_wait>(slot_.ack_delay + slot_.ack_guard, this);
  } else {
    close_slot(0);
  }
}

void Tsch::end_ack_wait(int) {
  if (activity_ == Activity::awaiting_ack && !radio_.is_receiving()) close_slot_after(slot_.detect);
}

void Tsch::close_slot_after(Time delay) {
  if (delay == 0) {
    close_slot(0);
    return;
  }
  activity_ = Activity::closing;
  radio_.wake_by(radio_.now());
  radio_.after<&Tsch::close_slot>(delay, this);
}

void Tsch::close_slot(int) {
  doze();
  if (const auto attempt = std::exchange(attempt_, std::nullopt)) {
    conclude(*attempt);
  } else {
    plan();
  }
}

void Tsch::conclude(const SendQueue::Entry& attempt) {
  MacRequest& request = *attempt.request;
  const int receiver = request.receiver;
  const bool acknowledged = request.is_acknowledged();
  if (request.wants_acks) {
    queue_.note_outcome(attempt, acknowledged);
    schedule_->note_attempt(attempt.cell, receiver, acknowledged);
    follow_schedule();
  }
  if (attempt.purpose == Purpose::data) {
    mote_.hand_back(request);
    if (!acknowledged && !queue_.holds_frame_for(receiver)) free_queue(receiver);
  }
  if (attempt.purpose == Purpose::keep_alive) conclude_keep_alive(acknowledged);
  if (attempt.purpose == Purpose::negotiation) conclude_negotiation(request, acknowledged);
  plan();
}

void Tsch::conclude_negotiation(MacRequest& request, bool acknowledged) {
  if (!acknowledged && ++request.failed_attempts < kAttemptsPerSeries) {
    queue_.add(request, Purpose::negotiation, first_free_slot());
  } else {
    schedule_->conclude_message(request, acknowledged);
  }
}

bool Tsch::prefetch_for_frame(int sender) const {
  prefetch<sizeof(Mote)>(&mote_);
  prefetch<sizeof(Schedule) + kCacheLineBytes>(schedule_.get());
  if (sender != time_source_) return false;
  prefetch<sizeof(Tsch) + kCacheLineBytes>(this);
  return true;
}

void Tsch::prefetch_for_timer(int step, Time time) const {
  if (step == 0) {
    prefetch_for_frame(time_source_);  // all that it owns
  } else if (planned_start_ > radio_.reading_at(time)) {
    if (step == 1) schedule_->prefetch_sending();  // the timer may queue a frame
  } else {
    if (step == 1) {
      radio_.prefetch_state();
      prefetch(beacon_.addressees.data());
    }
    radio_.prefetch_listeners(static_cast<ListenerPart>(step - 1), planned_start_);
  }
}

bool Tsch::wakes_for(int frequency, Time) {
  const Time frame_time = radio_.now() + kUntilDelimiterEnds;
  const std::int64_t slot = windows_.slot_at(frame_time);
  const Time lateness = frame_time - windows_.start_of(slot) - slot_.frame_time;
  if (slot <= last_used_slot_ || std::abs(lateness) > slot_.guard) return false;
  const auto slot_of = [slot](const Cell& cell) { return cell.slots.next_from(slot); };
  const std::span<const Cell> listening = schedule_->listening();
  const auto next = std::ranges::min_element(listening, {}, slot_of);
  if (next == listening.end()) return false;
  if (slot_of(*next) > slot) {
    radio_.sleep_through(windows_.start_of(slot_of(*next)) - kUntilDelimiterEnds);
    return false;
  }
  if (frequency_of(*next, slot) != frequency) return false;
  woken_in_slot_ = slot;
  prefetch<sizeof(windows_) + 4 * kCacheLineBytes>(&windows_);
  radio_.prefetch_state();
  return true;
}

std::optional<LossCause> Tsch::cause_of_miss(const Frame& frame) const {
  if (activity_ == Activity::scanning) return LossCause::out_of_step;
  if (activity_ != Activity::dozing || frame.accounting.is_ack) return std::nullopt;
  const std::int64_t slot = SlotFrame::of(frame).slot;
  const std::span<const Cell> listening = schedule_->listening();
  const auto cell = std::ranges::find_if(
      listening, [slot](const Cell& each) { return each.slots.includes(slot); });
  if (cell == listening.end() || frequency_of(*cell, slot) != frame.frequency)
    return LossCause::asleep;
  const Time lateness =
      radio_.now() + kUntilDelimiterEnds - windows_.start_of(slot) - slot_.frame_time;
  if (std::abs(lateness) > slot_.guard) return LossCause::out_of_step;
  // It has used this slot already: for a frame of its own, or for an earlier one in the same cell.
  return slot <= last_used_slot_ && slot != woken_in_slot_ ? LossCause::busy : LossCause::collision;
}

void Tsch::frame_received(const Frame& received, const Reception& reception) {
  const SlotFrame& frame = SlotFrame::of(received);
  const Time frame_time = radio_.now() - ieee802154::airtime(frame.bytes) + kUntilDelimiterEnds;
  if (activity_ == Activity::scanning) {
    if (frame.type == MacFrame::Type::beacon) {
      rejoin(frame, frame_time);
    } else {
      radio_.discard(frame, reception, LossCause::out_of_step);
    }
    return;
  }
  if ((activity_ == Activity::awaiting_ack) != (frame.type == MacFrame::Type::ack)) {
    radio_.discard(frame, reception, LossCause::busy);
    return;
  }
  if (frame.type == MacFrame::Type::ack) {
    if (frame.sender != attempt_->request->receiver) return;
    attempt_->request->addressees[0].acknowledged = true;
    if (frame.sender == time_source_) synchronize(last_used_slot_, -frame.lateness);
    return;
  }
  const Time lateness = frame_time - windows_.start_of(woken_in_slot_) - slot_.frame_time;
  if (frame.request->wants_acks) {
    activity_ = Activity::acknowledging;
    frame_.acknowledge(frame.receipt(reception), kAckBytes);
    frame_.slot = woken_in_slot_;
    frame_.lateness = lateness;
  }
  if (frame.sender == time_source_) synchronize(woken_in_slot_, lateness);
  if (frame.is_negotiation) {
    schedule_->receive(frame.sender, *frame.request->payload);
    follow_schedule();
  } else if (frame.request->payload != nullptr) {
    mote_.pass_up(frame, reception);
  }
}

void Tsch::reception_ended() {
  if (activity_ == Activity::scanning) return;
  last_used_slot_ = std::max(last_used_slot_, woken_in_slot_);
  if (activity_ != Activity::acknowledging) {
    close_slot_after(slot_.detect);
    return;
  }
  const Time until_ack = slot_.ack_delay - kUntilDelimiterEnds;
  radio_.wake_by(radio_.now() + (slot_.stays_on ? 0 : until_ack));
  radio_.after<&Tsch::start_ack>(until_ack, this);
}

void Tsch::start_ack(int) { radio_.transmit(frame_); }

}  // namespace wsnsim::tsch
