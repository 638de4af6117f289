// A MAC says when a frame is sent. This base class plays out what follows on every MAC: the frame,
// then one acknowledgement slot for each addressee in turn.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "wsnsim/sim/air/air.hpp"
#include "wsnsim/sim/core/short_list.hpp"
#include "wsnsim/sim/radio/ieee802154.hpp"

namespace wsnsim {

// One attempt to send a frame. A node has one at a time.
struct Exchange {
  ShortList<Addressee> addressees{};
  int frame_bytes = 0;         // 0: the node passes its turn and sends nothing
  int full_frames_before = 0;  // largest frames that go back to back ahead of it, as one event
  bool wants_acks = false;
  int failed_attempts = 0;
  bool aired = false;        // it has been on the air before
  int frames_following = 0;  // the message's further fragments, if they are unacknowledged
};

class MacClient {
 public:
  virtual ~MacClient() = default;
  // Nothing can disturb the following frames, so the client may join them to this exchange.
  virtual void offer_burst(int sender) = 0;
  virtual void frame_begins(int sender) = 0;
  virtual void ack_begins(int data_sender) = 0;
  virtual void frame_ended(int sender) = 0;     // the addressees' `heard` is set
  virtual void exchange_ended(int sender) = 0;  // also if the frame never got on the air
  virtual void acks_sent(int node) = 0;         // the node owes no more
};

struct MacContext {
  World& world;
  Channel& channel;
  MacClient& client;
  Random losses;
  Random backoffs;
  bool reliable;    // whether frames want acknowledgements after the set-up too
  bool broadcasts;  // whether any may have several addressees
};

class Mac {
 public:
  Mac(const MacContext& context, bool shared_medium, RadioState resting_state);
  virtual ~Mac() = default;

  // Fill in the node's exchange, then send() it, and leave it alone until exchange_ended().
  Exchange& exchange(int node) { return turns_[node].exchange; }
  virtual void send(int node) = 0;
  void shut_down(int node) { medium_.shut_down(node); }
  bool owes_ack(int node) const { return turns_[node].acks_owed > 0; }

  virtual int max_frame_bytes() const { return ieee802154::kMaxFrameBytes; }
  // How long receivers wait for a message that has this many frames to go before it is complete.
  // Nothing where the schedule tells them when it has been sent.
  virtual std::optional<Time> deadline(int /*node*/, int /*frames*/, int /*frame_bytes*/) const {
    return std::nullopt;
  }
  // About how long the node needs to get one frame out when all its neighbours send too.
  virtual Time round_time(int node) const = 0;

 protected:
  // Puts the node's frame on the air now. Acknowledgement slots start after `reserved`, or as soon
  // as the frame has ended.
  void transmit(int node, Time reserved = 0);
  // The frame has ended, and the first acknowledgement slot opens at `start`.
  virtual void expect_acks(int /*node*/, Time /*start*/) {}
  // Called when the frame and its acknowledgements are over; must tell the client.
  virtual void finish(int node) = 0;

  World& world() const { return world_; }
  Air& medium() { return medium_; }
  const Air& medium() const { return medium_; }
  MacClient& client() const { return client_; }

 private:
  struct Turn {
    Exchange exchange;
    Time acks_start = 0;
    int ack_slot = 0;
    bool ack_coming = false;
    int acks_owed = 0;  // to other nodes
  };

  void count_frames(int node, int frames, int frame_bytes);
  void end_data(int node);
  void open_ack_slot(int node);
  void begin_ack(int node);
  void close_ack_slot(int node);

  World& world_;
  MacClient& client_;
  Air medium_;
  RadioState resting_state_;
  std::vector<Turn> turns_;
};

struct MacKind {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters{};
  std::function<std::unique_ptr<Mac>(const Parameters&, const MacContext&)> make{};
  // Throws ParameterError for parameters that contradict each other.
  std::function<void(const Parameters&)> check{};
  bool collides = false;  // whether it loses frames on a perfect channel
};

}  // namespace wsnsim
