#include "wsnsim/sim/transport/transport.hpp"

#include <algorithm>
#include <utility>

namespace wsnsim {
namespace {

constexpr int kOverheadBytes =
    ieee802154::kHeaderBytes + kTransportHeaderBytes + ieee802154::kChecksumBytes;

}  // namespace

Transport::Transport(World& world, const TransportSettings& settings, const MacFactory& make_mac,
                     TransportClient& client, Capture* capture)
    : world_(world),
      settings_(settings),
      client_(client),
      capture_(capture),
      mac_(make_mac(*this)),
      fragment_bytes_(mac_->max_frame_bytes() - kOverheadBytes),
      mailboxes_(world, settings, *mac_, client),
      outboxes_(world.graph.nodes()),
      handed_(world.graph.links(), 0) {}

void Transport::send(int node, std::span<const int> links, const SharedPayload& payload,
                     bool reliably) {
  if (links.empty()) return;
  const bool was_idle = outboxes_[node].first == kNone;
  if (settings_.unicast && payload) {
    for (const int& link : links) enqueue(node, {&link, 1}, payload, reliably);
  } else {
    enqueue(node, links, payload, reliably);
  }
  if (was_idle) {
    ++busy_outboxes_;
    send_next(node);
  }
}

void Transport::enqueue(int node, std::span<const int> links, const SharedPayload& payload,
                        bool reliably) {
  if (spare_messages_.empty()) {
    spare_messages_.push_back(static_cast<int>(messages_.size()));
    messages_.emplace_back();
  }
  const int index = spare_messages_.back();
  spare_messages_.pop_back();
  Message& message = messages_[index];
  static_cast<Progress&>(message) = {.bytes = payload ? settings_.encoding.bytes(*payload) : 0,
                                     .reliable = reliably,
                                     .queued = true};
  message.payload = payload;
  message.fragments = static_cast<int>(
      std::max<std::int64_t>((message.bytes + fragment_bytes_ - 1) / fragment_bytes_, 1));
  message.targets.clear();
  for (const int link : links) message.targets.push_back({link, handed_[link]++});

  Outbox& outbox = outboxes_[node];
  (outbox.first == kNone ? outbox.first : messages_[outbox.last].next) = index;
  outbox.last = index;
  outbox.frames_queued += message.fragments;
  if (reliably) return;
  // No message is due before one that is ahead of it.
  outbox.longest_frame_bytes = std::max(outbox.longest_frame_bytes, frame_bytes(message, 0));
  start_deadline(index, mac_->deadline(node, outbox.frames_queued, outbox.longest_frame_bytes),
                 outbox);
}

void Transport::start_deadline(int index, std::optional<Time> wait, Outbox& outbox) {
  if (!wait) return;
  outbox.last_deadline = std::max(outbox.last_deadline, world_.agenda.now() + *wait);
  messages_[index].timed = true;
  world_.agenda.after<&Transport::expire>(outbox.last_deadline - world_.agenda.now(), this, index);
}

int Transport::frame_bytes(const Message& message, int fragment) const {
  const std::int64_t left = message.bytes - std::int64_t{fragment} * fragment_bytes_;
  return kOverheadBytes + static_cast<int>(std::min<std::int64_t>(left, fragment_bytes_));
}

// Starts the first attempt at the node's next fragment.
void Transport::send_next(int node) {
  Outbox& outbox = outboxes_[node];
  while (outbox.first != kNone) {
    if (address(node, messages_[outbox.first])) {
      mac_->send(node);
      return;
    }
    retire_first(node);
  }
  outbox.longest_frame_bytes = 0;
  --busy_outboxes_;
  if (outbox.watched) client_.look_again(node);
}

// Fills in the node's exchange. False if nothing of the message is left to send.
bool Transport::address(int node, Message& message) {
  if (message.fragment == message.fragments || message.late) return false;
  Exchange& exchange = mac_->exchange(node);
  // Unacknowledged fragments all go to the same radios, which a MAC may hold in between.
  const bool same_addressees = !message.reliable && message.fragment > 0;
  if (same_addressees) {
    for (Addressee& addressee : exchange.addressees) addressee.heard = false;
  } else {
    exchange.addressees.clear();
    for (const Target& target : message.targets) {
      if (world_.link_use[target.link] == LinkUse::open)
        exchange.addressees.push_back({target.link});
    }
    if (exchange.addressees.empty()) return false;
  }

  exchange.full_frames_before = 0;
  exchange.frame_bytes = message.payload ? frame_bytes(message, message.fragment) : 0;
  exchange.wants_acks = message.reliable && message.payload;
  exchange.frames_following = message.reliable ? 0 : message.fragments - message.fragment - 1;
  exchange.aired = false;
  exchange.failed_attempts = 0;
  return true;
}

void Transport::offer_burst(int sender) {
  if (capture_ != nullptr) return;  // it needs every frame on its own
  Message& message = messages_[outboxes_[sender].first];
  Exchange& exchange = mac_->exchange(sender);
  exchange.full_frames_before = std::exchange(exchange.frames_following, 0);
  message.fragment += exchange.full_frames_before;
  exchange.frame_bytes = frame_bytes(message, message.fragment);
}

void Transport::frame_begins(int sender) {
  if (capture_ == nullptr) return;
  Outbox& outbox = outboxes_[sender];
  const Message& message = messages_[outbox.first];
  const Exchange& exchange = mac_->exchange(sender);
  outbox.frames_begun += !exchange.aired;
  const std::string packed = settings_.encoding.pack(*message.payload);
  const bool single = message.targets.size() == 1;
  capture_->data(world_.agenda.now(),
                 {.sender = sender,
                  .receiver = single ? std::optional(world_.graph.target(message.targets[0].link))
                                     : std::nullopt,
                  .wants_ack = exchange.wants_acks,
                  .sequence = outbox.frames_begun,
                  .message = outbox.messages_begun,
                  .fragment = message.fragment,
                  .last_fragment = message.fragment + 1 == message.fragments,
                  .payload = std::string_view(packed).substr(
                      std::size_t{1} * message.fragment * fragment_bytes_, fragment_bytes_)});
}

void Transport::ack_begins(int data_sender) {
  if (capture_ != nullptr) capture_->ack(world_.agenda.now(), outboxes_[data_sender].frames_begun);
}

void Transport::frame_ended(int sender) {
  if (!world_.alive(sender)) return;
  Message& message = messages_[outboxes_[sender].first];
  const Exchange& exchange = mac_->exchange(sender);
  auto target = message.targets.begin();
  for (const Addressee& addressee : exchange.addressees) {
    while (target->link != addressee.link) ++target;
    world_.tallies[sender].lost_frames += addressee.heard && message.late;
    // A repeated fragment is a duplicate to whoever has all up to it, and is dropped.
    if (!addressee.heard || target->fragments_heard > message.fragment) continue;
    target->fragments_heard += 1 + exchange.full_frames_before;
    if (target->fragments_heard == message.fragments) {
      mailboxes_.deliver(world_.graph.reverse(target->link), target->number, message.payload);
    }
  }
}

void Transport::exchange_ended(int sender) {
  if (!world_.alive(sender)) return;
  Message& message = messages_[outboxes_[sender].first];
  Exchange& exchange = mac_->exchange(sender);
  if (exchange.wants_acks && keep_unacknowledged(exchange)) {
    mac_->send(sender);
    return;
  }
  ++message.fragment;
  send_next(sender);
}

// Leaves the addressees that need another attempt, and says whether there are any.
bool Transport::keep_unacknowledged(Exchange& exchange) {
  const int attempts = ++exchange.failed_attempts;
  exchange.addressees.erase_if([&](Addressee& addressee) {
    addressee.heard = false;
    if (addressee.acknowledged) return true;
    if (attempts >= settings_.max_attempts) mailboxes_.give_up(addressee.link, /*reliably=*/true);
    return world_.link_use[addressee.link] != LinkUse::open;
  });
  return !exchange.addressees.empty();
}

void Transport::retire_first(int node) {
  Outbox& outbox = outboxes_[node];
  const int index = outbox.first;
  Message& message = messages_[index];
  outbox.first = message.next;
  outbox.frames_queued -= message.fragments;
  ++outbox.messages_begun;
  message.queued = false;
  if (message.late && message.payload)
    world_.tallies[node].dropped_frames += message.fragments - message.fragment;
  // Silence takes as long to notice on a reliable transport, once all before it has arrived.
  if (message.reliable && !message.payload)
    start_deadline(index, mac_->deadline(node, 1, kOverheadBytes), outbox);
  if (!message.timed) settle_the_rest(message);
  release_if_done(index);
}

void Transport::expire(int index) {
  Message& message = messages_[index];
  message.timed = false;
  message.late = true;
  settle_the_rest(message);
  release_if_done(index);
}

// Tells the receivers that do not have the message that it will not come.
void Transport::settle_the_rest(const Message& message) {
  for (const Target& target : message.targets) {
    const int mailbox = world_.graph.reverse(target.link);
    if (!message.payload) {
      mailboxes_.skip(mailbox, target.number);
    } else if (!message.reliable && target.fragments_heard < message.fragments) {
      world_.told_of_a_loss |= !message.late;
      mailboxes_.miss(mailbox, target.number, target.fragments_heard > 0);
    }
  }
}

void Transport::release_if_done(int index) {
  Message& message = messages_[index];
  if (message.queued || message.timed) return;
  message.payload.reset();
  spare_messages_.push_back(index);
}

void Transport::shut_down(int node) {
  mac_->shut_down(node);
  if (outboxes_[node].first != kNone) --busy_outboxes_;
  const Graph& graph = world_.graph;
  for (int link = graph.first_link(node); link < graph.first_link(node + 1); ++link) {
    mailboxes_.abandon(graph.reverse(link));
  }
}

}  // namespace wsnsim
