#include "wsnsim/sim/rounds/rounds.hpp"

#include <algorithm>

namespace wsnsim {

Rounds::Rounds(World& world, Transport& transport, ReadyList& ready, Mailboxes::OnGiveUp on_give_up)
    : world_(world),
      transport_(transport),
      mailboxes_(world, transport, ready, std::move(on_give_up)),
      numbers_(world.graph.links(), 0),
      deadlines_(world.graph.nodes()) {}

void Rounds::send(int node, std::span<const int> links, const SharedPayload& payload,
                  bool reliably) {
  if (links.empty()) return;
  if (transport_.messages_queued(node) == 0) deadlines_[node].longest_frame_bytes = 0;
  if (transport_.settings().unicast && payload) {
    for (const int& link : links) enqueue(node, {&link, 1}, payload, reliably);
  } else {
    enqueue(node, links, payload, reliably);
  }
  transport_.flush(node);
}

void Rounds::enqueue(int node, std::span<const int> links, const SharedPayload& payload,
                     bool reliably) {
  const int receiver = links.size() == 1 ? world_.graph.target(links[0]) : kEveryone;
  Message& message = transport_.enqueue({.service = this,
                                         .sender = node,
                                         .receiver = receiver,
                                         .of_rounds = true,
                                         .reliable = reliably},
                                        payload);
  for (const int link : links) message.targets.push_back({link, numbers_[link]++});
  if (reliably) return;
  int& longest = deadlines_[node].longest_frame_bytes;
  longest = std::max(longest, transport_.frame_bytes(message, 0));
  start_deadline(message, transport_.frames_queued(node), longest);
}

// No message is due before one that is ahead of it.
void Rounds::start_deadline(Message& message, int frames, int frame_bytes) {
  const std::optional<Time> wait =
      transport_.macs().of(message.sender).deadline(frames, frame_bytes);
  if (!wait) return;
  Time& last = deadlines_[message.sender].last;
  last = std::max(last, world_.agenda.now() + *wait);
  message.held = true;
  world_.agenda.after<&Rounds::expire>(last - world_.agenda.now(), this, message.index);
}

void Rounds::expire(int index) {
  Message& message = transport_.message(index);
  message.late = true;
  settle_the_rest(message);
  transport_.release(message);
}

void Rounds::deliver(const Message& message, const Target& target) {
  mailboxes_.deliver(world_.graph.reverse(target.link), target.number, message.payload);
}

void Rounds::unanswered(Message&, int link) { mailboxes_.give_up(link, /*reliably=*/true); }

void Rounds::sent(Message& message) {
  // Silence takes as long to notice on a reliable transport, once all before it has arrived.
  if (message.reliable && !message.payload)
    start_deadline(message, 1, transport_.frame_bytes(message, 0));
  if (!message.held) settle_the_rest(message);
}

// Tells the receivers that do not have the message that it will not come.
void Rounds::settle_the_rest(const Message& message) {
  if (message.reliable && message.payload) return;
  for (const Target& target : message.targets) {
    if (!message.payload) {
      mailboxes_.skip(world_.graph.reverse(target.link), target.number);
    } else if (target.fragments_heard < message.fragments) {
      world_.privileges.told_of_loss |= !message.late;
      mailboxes_.miss(world_.graph.reverse(target.link), target.number, target.fragments_heard > 0);
    }
  }
}

void Rounds::shut_down(int node) {
  const Graph& graph = world_.graph;
  for (int link = graph.first_link(node); link < graph.first_link(node + 1); ++link) {
    mailboxes_.abandon(graph.reverse(link));
  }
}

}  // namespace wsnsim
