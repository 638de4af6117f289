// Post and receive, as a layer over the transport. Both ends have bounded queues.
#pragma once

#include <list>
#include <vector>

#include "wsnsim/sim/transport/transport.hpp"

namespace wsnsim {

class Datagrams final : private Service {
 public:
  Datagrams(const Air& air, Transport& transport, ReadyList& ready);

  // Returns to how many it is addressed.
  int post(int node, int address, const SharedPayload& payload);
  // Whether a datagram waits for the node. If none does, the next puts it on the ready list.
  bool await(int node) { return !(inboxes_[node].awaited = inboxes_[node].waiting.empty()); }
  std::optional<Datagram> take(int node);
  void end_setup(int node);  // the program gets none of the set-up's datagrams
  void clear(int node) {
    inboxes_[node].waiting.clear();
    inboxes_[node].awaited = false;
  }

  bool were_used() const { return used_; }
  std::int64_t queue_drops(int node) const { return inboxes_[node].drops; }

 private:
  struct Queue {
    std::list<std::pair<Datagram, bool>> waiting;  // and whether it is of the set-up
    std::int64_t drops = 0;                        // in either direction
    bool awaited = false;
    bool setting_up = true;
  };

  void deliver(const Message& message, const Target& target) override;
  void unanswered(Message& message, int) override { message.late = true; }
  void sent(Message&) override {}

  const Air& air_;
  const Graph& graph_;
  Transport& transport_;
  ReadyList& ready_;
  std::vector<Queue> inboxes_;  // by node
  bool used_ = false;
};

}  // namespace wsnsim
