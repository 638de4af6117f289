// IEEE 802.15.4 unslotted CSMA/CA. The radio listens whenever it does not send.
//
// Nodes that iterate together want to send together, and the standard's first backoff of 2 ms
// cannot separate them. So, as deployed protocols do, each frame first waits a random jitter.
#include <algorithm>

#include "wsnsim/sim/core/catalogue.hpp"
#include "wsnsim/sim/mac/mac.hpp"

namespace wsnsim {
namespace {

class Csma final : public Mac {
 public:
  Csma(const Parameters& parameters, const MacContext& context)
      : Mac(context, /*shared_medium=*/true, RadioState::idle),
        min_exponent_(static_cast<int>(parameters.integer("min_exponent"))),
        max_exponent_(static_cast<int>(parameters.integer("max_exponent"))),
        max_backoffs_(static_cast<int>(parameters.integer("max_backoffs"))),
        jitter_(parameters.real("jitter")) {
    if (parameters.has("deadline_s")) deadline_ = from_seconds(parameters.real("deadline_s"));
    medium().sense_carrier(parameters.real("carrier_sense_db"));
    for (int node = 0; node < world().graph.nodes(); ++node) {
      senders_.push_back({.random = context.backoffs.branch(node)});
    }
  }

  void send(int node) override {
    const Exchange& frame = exchange(node);
    if (frame.frame_bytes == 0) {
      world().agenda.after<&Csma::give_back>(0, this, node);
      return;
    }
    Sender& sender = senders_[node];
    sender.backoffs = 0;
    const Time acks = frame.wants_acks ? std::ssize(frame.addressees) * ieee802154::kAckSlot : 0;
    const Time duration = ieee802154::airtime(frame.frame_bytes) + acks;
    const Time window =
        jitter_window(node, duration) + pause_window(frame.failed_attempts, duration);
    const Time gap = std::max<Time>(sender.gap_until - world().agenda.now(), 0);
    back_off(node, gap + (window > 0 ? static_cast<Time>(sender.random.below(window)) : 0));
  }

  // By default, time for each frame to get through at its first check, and for one to need all.
  std::optional<Time> deadline(int node, int frames, int frame_bytes) const override {
    if (deadline_) return deadline_;
    const Time airtime = ieee802154::airtime(frame_bytes);
    Time total = frames * (ieee802154::gap_after(frame_bytes) + jitter_window(node, airtime) +
                           longest_backoff(0) + ieee802154::kTurnaround + airtime);
    for (int backoff = 1; backoff <= max_backoffs_; ++backoff) total += longest_backoff(backoff);
    return total;
  }

  Time round_time(int node) const override { return *deadline(node, 1, max_frame_bytes()); }

 private:
  struct Sender {
    Random random;
    int backoffs = 0;
    Time gap_until = 0;
  };

  Time jitter_window(int node, Time exchange_time) const {
    return static_cast<Time>(jitter_ * world().links_needed[node] *
                             static_cast<double>(exchange_time));
  }
  // The standard gives up after three retries. Hidden terminals that went on at its pace would keep
  // colliding, so each further series of attempts first waits up to twice as long as the last.
  static Time pause_window(int failed_attempts, Time exchange_time) {
    constexpr int kAttemptsPerSeries = 4;
    constexpr int kMostDoublings = 5;
    if (failed_attempts == 0 || failed_attempts % kAttemptsPerSeries != 0) return 0;
    return exchange_time << std::min(failed_attempts / kAttemptsPerSeries, kMostDoublings);
  }
  int backoff_choices(int backoffs) const {
    return 1 << std::min(min_exponent_ + backoffs, max_exponent_);
  }
  Time longest_backoff(int backoffs) const {
    return (backoff_choices(backoffs) - 1) * ieee802154::kBackoffUnit +
           ieee802154::kClearChannelCheck;
  }

  void back_off(int node, Time first_wait) {
    Sender& sender = senders_[node];
    const auto units =
        static_cast<Time>(sender.random.uniform() * backoff_choices(sender.backoffs));
    world().agenda.after<&Csma::end_check>(
        first_wait + units * ieee802154::kBackoffUnit + ieee802154::kClearChannelCheck, this, node);
  }

  void end_check(int node) {
    if (!world().alive(node)) return;
    const Time check_start = world().agenda.now() - ieee802154::kClearChannelCheck;
    if (!owes_ack(node) && medium().clear_since(node, check_start)) {
      medium().turn_around(node);
      world().agenda.after<&Csma::start_frame>(ieee802154::kTurnaround, this, node);
    } else if (++senders_[node].backoffs <= max_backoffs_) {
      back_off(node, 0);
    } else {
      ++world().tallies[node].dropped_frames;  // channel-access failure
      give_back(node);
    }
  }

  void start_frame(int node) {
    if (world().alive(node)) transmit(node);
  }

  void finish(int node) override {
    const Exchange& frame = exchange(node);
    if (frame.wants_acks && !frame.addressees.back().acknowledged) {
      world().agenda.after<&Csma::give_back>(ieee802154::kAckWait - ieee802154::kAckSlot, this,
                                             node);
      return;
    }
    senders_[node].gap_until = world().agenda.now() + ieee802154::gap_after(frame.frame_bytes);
    give_back(node);
  }

  void give_back(int node) { client().exchange_ended(node); }

  int min_exponent_;
  int max_exponent_;
  int max_backoffs_;
  double jitter_;
  std::optional<Time> deadline_;
  std::vector<Sender> senders_;
};

const Registration csma_registration([] {
  Catalogue<MacKind>::add(
      {.name = "csma",
       .summary = "IEEE 802.15.4 unslotted CSMA/CA, with collisions and idle listening",
       .parameters =
           {Parameter::integer("min_exponent", "first backoff exponent").within(0, 8).by_default(3),
            Parameter::integer("max_exponent", "last backoff exponent").within(0, 8).by_default(5),
            Parameter::integer("max_backoffs", "further backoffs before an attempt fails")
                .within(0, 5)
                .by_default(4),
            Parameter::real("jitter",
                            "a frame first waits up to jitter x links in use x its own duration; "
                            "0 is the bare standard")
                .within(0, 1000)
                .by_default(1.0),
            Parameter::real("carrier_sense_db",
                            "with SINR: the channel is busy from this far above the sensitivity")
                .within(-100, 100)
                .by_default(10.0),
            Parameter::real("deadline_s", "best-effort: how long receivers wait for a message")
                .above(0)
                .at_most(1e6)
                .optional("long enough for the longest backoff")},
       .make =
           [](const Parameters& parameters, const MacContext& context) {
             return std::make_unique<Csma>(parameters, context);
           },
       .check =
           [](const Parameters& parameters) {
             if (parameters.integer("min_exponent") > parameters.integer("max_exponent")) {
               throw ParameterError("min_exponent", "expected at most max_exponent");
             }
           },
       .collides = true});
});

}  // namespace
}  // namespace wsnsim
