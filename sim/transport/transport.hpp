// The sending side of the transport: it cuts each node's messages into frames, hands them to the
// MAC one at a time, repeats them if it must, and settles them in the receivers' mailboxes.
#pragma once

#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "wsnsim/sim/air/capture.hpp"
#include "wsnsim/sim/rounds/mailboxes.hpp"

namespace wsnsim {

class Transport final : public MacClient {
 public:
  using MacFactory = std::function<std::unique_ptr<Mac>(MacClient&)>;

  // `capture` may be null.
  Transport(World& world, const TransportSettings& settings, const MacFactory& make_mac,
            TransportClient& client, Capture* capture);

  const TransportSettings& settings() const { return settings_; }
  Mailboxes& mailboxes() { return mailboxes_; }

  // The next message on each of these links of the node. Without a payload, a silent turn.
  void send(int node, std::span<const int> links, const SharedPayload& payload, bool reliably);
  // Whether the node has nothing left to send, not even an acknowledgement. If it has, the client
  // is told when to look again.
  bool await_quiet(int node) {
    Outbox& outbox = outboxes_[node];
    outbox.watched = outbox.first != kNone || mac_->owes_ack(node);
    return !outbox.watched;
  }
  bool busy() const { return busy_outboxes_ > 0; }
  void shut_down(int node);

 private:
  static constexpr int kNone = -1;

  struct Target {
    int link;
    std::uint32_t number;  // of this message on the link
    int fragments_heard = 0;
  };
  struct Progress {
    std::int64_t bytes = 0;
    int fragments = 0;
    int fragment = 0;  // the next to send
    bool reliable = false;
    bool timed = false;  // its deadline is still to come
    bool late = false;
    bool queued = false;
    int next = kNone;
  };
  struct Message : Progress {
    SharedPayload payload;
    ShortList<Target> targets;
  };
  struct Outbox {
    int first = kNone;
    int last = kNone;
    int frames_queued = 0;
    int longest_frame_bytes = 0;  // among those
    Time last_deadline = 0;
    int frames_begun = 0;
    int messages_begun = 0;
    bool watched = false;
  };

  void enqueue(int node, std::span<const int> links, const SharedPayload& payload, bool reliably);
  void start_deadline(int index, std::optional<Time> wait, Outbox& outbox);
  void send_next(int node);
  bool address(int node, Message& message);
  bool keep_unacknowledged(Exchange& exchange);
  void retire_first(int node);
  void settle_the_rest(const Message& message);
  void expire(int index);
  void release_if_done(int index);
  int frame_bytes(const Message& message, int fragment) const;

  void offer_burst(int sender) override;
  void frame_begins(int sender) override;
  void ack_begins(int data_sender) override;
  void frame_ended(int sender) override;
  void exchange_ended(int sender) override;
  void acks_sent(int node) override {
    if (outboxes_[node].watched) client_.look_again(node);
  }

  World& world_;
  const TransportSettings& settings_;
  TransportClient& client_;
  Capture* capture_;
  std::unique_ptr<Mac> mac_;
  int fragment_bytes_;
  Mailboxes mailboxes_;
  std::vector<Outbox> outboxes_;       // by node
  std::vector<std::uint32_t> handed_;  // by link: messages so far
  std::deque<Message> messages_;
  std::vector<int> spare_messages_;
  int busy_outboxes_ = 0;
};

}  // namespace wsnsim
