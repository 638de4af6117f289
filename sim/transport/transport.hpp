// Cuts each node's messages into frames, hands them to its MAC one at a time, repeats them if it
// must, and puts them together again for their receivers.
#pragma once

#include <deque>
#include <vector>

#include "wsnsim/sim/mac/mac_layer.hpp"
#include "wsnsim/sim/transport/message.hpp"
#include "wsnsim/sim/transport/settings.hpp"

namespace wsnsim {

// Nodes whose programs may be able to go on. Each looks again at what it waits for.
using ReadyList = std::vector<int>;

class Transport final : private MacUser {
 public:
  Transport(Air& air, const TransportSettings& settings, const MacKind& mac,
            const Parameters& mac_parameters, const Random& mac_random, bool in_rounds,
            ReadyList& ready);

  const TransportSettings& settings() const { return settings_; }
  const MacLayer& macs() const { return macs_; }

  // Queues a message. Add its targets, and then flush().
  Message& enqueue(const Envelope& envelope, const SharedPayload& payload);
  void flush(int node);
  Message& message(int index) { return messages_[index]; }
  void release(Message& message);  // one that its service has held

  int frame_bytes(const Message& message, int fragment) const;
  int frames_queued(int node) const { return outboxes_[node].frames; }
  int messages_queued(int node) const { return outboxes_[node].messages; }
  // Whether the node has nothing left to send, not even an acknowledgement. If it has, it is put on
  // the ready list when that may have changed.
  bool await_quiet(int node) {
    Outbox& outbox = outboxes_[node];
    outbox.watched = outbox.first != nullptr || macs_.of(node).owes_ack();
    return !outbox.watched;
  }
  bool busy() const { return busy_outboxes_ > 0; }
  void shut_down(int node);

 private:
  struct Outbox {
    Message* first = nullptr;
    Message* last = nullptr;
    int frames = 0;
    int messages = 0;
    int messages_ever = 0;
    bool sending = false;
    bool watched = false;
    Frame frame;
  };

  bool is_wanted(const Message& message, int link) const {
    return !message.of_rounds || world_.links.is_open(link);
  }
  void send_next(int node);
  bool address(Frame& frame, Message& message) const;
  bool needs_another_attempt(Frame& frame);
  void retire_first(Outbox& outbox);
  void recycle_if_done(Message& message);

  void received(const Frame& frame, int place) override;
  void handed_back(Frame& frame) override;
  void acks_sent(int node) override {
    if (outboxes_[node].watched) ready_.push_back(node);
  }
  void offer_burst(Frame& frame) override;

  World& world_;
  const TransportSettings& settings_;
  ReadyList& ready_;
  MacLayer macs_;
  int fragment_bytes_;
  std::vector<Outbox> outboxes_;  // by node
  std::deque<Message> messages_;
  std::vector<Message*> spare_messages_;
  int busy_outboxes_ = 0;
};

}  // namespace wsnsim
