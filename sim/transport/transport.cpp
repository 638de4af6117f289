#include "wsnsim/sim/transport/transport.hpp"

#include <algorithm>
#include <utility>

namespace wsnsim {
namespace {

constexpr int kOverheadBytes =
    ieee802154::kHeaderBytes + kTransportHeaderBytes + ieee802154::kChecksumBytes;

}  // namespace

Transport::Transport(Air& air, const TransportSettings& settings, const MacKind& mac,
                     const Parameters& mac_parameters, const Random& mac_random, bool in_rounds,
                     ReadyList& ready)
    : world_(air.world()),
      settings_(settings),
      ready_(ready),
      macs_(mac, mac_parameters,
            {air, *this, mac_random, {settings.reliable, settings.unicast, in_rounds}}),
      fragment_bytes_(macs_.of(0).max_frame_bytes() - kOverheadBytes),
      outboxes_(world_.graph.nodes()) {}

Message& Transport::enqueue(const Envelope& envelope, const SharedPayload& payload) {
  if (spare_messages_.empty()) {
    spare_messages_.push_back(&messages_.emplace_back());
    messages_.back().index = static_cast<int>(messages_.size()) - 1;
  }
  Message& message = *spare_messages_.back();
  spare_messages_.pop_back();
  Outbox& outbox = outboxes_[envelope.sender];
  const std::int64_t bytes = payload ? settings_.encoding.bytes(*payload) : 0;
  static_cast<Envelope&>(message) = envelope;
  static_cast<MessageProgress&>(message) = {
      .bytes = bytes,
      .fragment_bytes = fragment_bytes_,
      .fragments = bytes <= fragment_bytes_
                       ? 1
                       : static_cast<int>((bytes + fragment_bytes_ - 1) / fragment_bytes_),
      .number = outbox.messages_ever++,
      .queued = true};
  message.payload = payload;
  message.targets.clear();

  (outbox.first == nullptr ? outbox.first : outbox.last->next) = &message;
  outbox.last = &message;
  outbox.frames += message.fragments;
  ++outbox.messages;
  return message;
}

void Transport::flush(int node) {
  if (std::exchange(outboxes_[node].sending, true)) return;
  ++busy_outboxes_;
  send_next(node);
}

int Transport::frame_bytes(const Message& message, int fragment) const {
  const std::int64_t left = message.bytes - std::int64_t{fragment} * fragment_bytes_;
  return kOverheadBytes + static_cast<int>(std::min<std::int64_t>(left, fragment_bytes_));
}

// Starts the first attempt at the node's next fragment.
void Transport::send_next(int node) {
  Outbox& outbox = outboxes_[node];
  while (outbox.first != nullptr) {
    if (address(outbox.frame, *outbox.first)) {
      macs_.of(node).send(outbox.frame);
      return;
    }
    retire_first(outbox);
  }
  outbox.sending = false;
  --busy_outboxes_;
  if (outbox.watched) ready_.push_back(node);
}

// Fills in the frame. False if nothing of the message is left to send.
bool Transport::address(Frame& frame, Message& message) const {
  if (message.fragment == message.fragments || message.late) return false;
  // Unacknowledged fragments all go to the same radios, which a MAC may hold in between.
  if (message.reliable || message.fragment == 0) {
    frame.addressees.clear();
    for (int place = 0; const Target& target : message.targets) {
      if (is_wanted(message, target.link)) frame.addressees.push_back({target.link, place});
      ++place;
    }
    if (frame.addressees.empty() && message.of_rounds) return false;
  }
  frame.message = &message;
  frame.sender = message.sender;
  frame.receiver = message.receiver;
  frame.of_rounds = message.of_rounds;
  frame.bytes = message.payload ? frame_bytes(message, message.fragment) : 0;
  frame.wants_acks = message.reliable && message.payload;
  frame.frames_following = message.reliable ? 0 : message.fragments - message.fragment - 1;
  frame.full_frames_before = frame.failed_attempts = 0;
  frame.aired = false;
  return true;
}

void Transport::offer_burst(Frame& frame) {
  Message& message = *frame.message;
  frame.full_frames_before = std::exchange(frame.frames_following, 0);
  message.fragment += frame.full_frames_before;
  frame.bytes = frame_bytes(message, message.fragment);
}

void Transport::received(const Frame& frame, int place) {
  Message& message = *frame.message;
  Target& target = message.targets[frame.addressees[place].target];
  if (message.late) ++world_.tallies[frame.sender].lost_frames;
  // A repeated fragment is a duplicate to whoever has all up to it, and is dropped.
  if (target.fragments_heard > message.fragment) return;
  target.fragments_heard += 1 + frame.full_frames_before;
  if (target.fragments_heard == message.fragments) message.service->deliver(message, target);
}

void Transport::handed_back(Frame& frame) {
  if (frame.wants_acks && needs_another_attempt(frame)) {
    macs_.of(frame.sender).send(frame);
    return;
  }
  ++frame.message->fragment;
  send_next(frame.sender);
}

// Leaves the addressees that need one.
bool Transport::needs_another_attempt(Frame& frame) {
  Message& message = *frame.message;
  const bool was_the_last = ++frame.failed_attempts >= settings_.max_attempts;
  if (frame.addressees.empty()) {  // its address is out of reach, which the sender cannot know
    if (was_the_last) message.service->unanswered(message, -1);
    return !was_the_last;
  }
  frame.addressees.erase_if([&](const Addressee& addressee) {
    if (addressee.acknowledged) return true;
    if (was_the_last) message.service->unanswered(message, addressee.link);
    return was_the_last || !is_wanted(message, addressee.link);
  });
  return !frame.addressees.empty();
}

void Transport::retire_first(Outbox& outbox) {
  Message& message = *outbox.first;
  outbox.first = message.next;
  outbox.frames -= message.fragments;
  --outbox.messages;
  if (message.late && message.payload)
    world_.tallies[message.sender].dropped_frames += message.fragments - message.fragment;
  message.service->sent(message);
  message.queued = false;
  recycle_if_done(message);
}

void Transport::release(Message& message) {
  message.held = false;
  recycle_if_done(message);
}

void Transport::recycle_if_done(Message& message) {
  if (message.queued || message.held) return;
  message.payload.reset();
  spare_messages_.push_back(&message);
}

void Transport::shut_down(int node) {
  busy_outboxes_ -= outboxes_[node].sending;
  // The packets that it was to forward are lost with it.
  for (Message* message = outboxes_[node].first; message != nullptr; message = message->next) {
    if (!message->of_rounds) message->payload.reset();
  }
}

}  // namespace wsnsim
