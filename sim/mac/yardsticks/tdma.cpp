// Each node owns one slot per cycle, shared only with nodes more than two hops away. A slot is
//
//   | wake | guard | the longest frame | acknowledgement slots, while any are needed |
//
// Neighbours that use the owner's link wake for it. If no frame has begun one guard time after it
// was due, they go back to sleep. Between the frame and its acknowledgement a radio sleeps only if
// there is time to wake again.
#include <algorithm>

#include "wsnsim/sim/core/catalogue.hpp"
#include "wsnsim/sim/mac/yardsticks/scheduler.hpp"
#include "wsnsim/sim/mac/yardsticks/tdma_slots.hpp"

namespace wsnsim {
namespace {

class Tdma final : public Scheduler {
 public:
  Tdma(const Parameters& parameters, const YardstickContext& context)
      : Scheduler(context),
        guard_(from_seconds(parameters.real("guard_s"))),
        wake_(from_seconds(std::ranges::max(world().hardware, {}, &Hardware::wake_s).wake_s)),
        max_frame_bytes_(static_cast<int>(parameters.integer("max_frame_bytes"))),
        traffic_(context.traffic),
        owners_(assign_slots(world().graph, air().channel().propagation())),
        ack_windows_(owners_.size()),
        ready_(world().graph.nodes(), false) {
    for (int slot = 0; slot < std::ssize(owners_); ++slot) fit_ack_window(slot);
    if (air().channel().propagation() != nullptr) hesitation_ = context.random;
    world().agenda.in_background<&Tdma::wake_listeners>(0, this, 0);
  }

  void schedule(int node) override { ready_[node] = true; }
  int max_frame_bytes() const override { return max_frame_bytes_; }
  Time round_time(int) const override {
    return std::ssize(owners_) * data_window() + (acknowledges() ? all_ack_windows_ : 0);
  }

 private:
  // Listeners are asleep again before the acknowledgements or the next slot begin.
  Time frame_window() const { return std::max(ieee802154::airtime(max_frame_bytes_), guard_ + 1); }

  Time data_window() const { return wake_ + guard_ + frame_window(); }
  bool acknowledges() const { return traffic_.reliable || world().nodes_setting_up > 0; }

  // Acknowledgements from the receivers of two senders that share a slot can drown each other, and
  // would do so again in every cycle.
  bool hesitates(int node) {
    constexpr double kShareOfRetries = 0.25;
    return hesitation_ && frame(node).aired && hesitation_->uniform() < kShareOfRetries;
  }

  // Room for each neighbour that an owner's algorithm uses.
  void fit_ack_window(int slot) {
    const bool broadcasts =
        !traffic_.unicast && (traffic_.in_rounds || world().nodes_setting_up > 0);
    int acks = 1;
    for (const int owner : owners_[slot]) {
      if (broadcasts) acks = std::max(acks, world().links.needed(owner));
    }
    all_ack_windows_ -= std::exchange(ack_windows_[slot], acks * ieee802154::kAckSlot);
    all_ack_windows_ += ack_windows_[slot];
  }

  void wake(int node) {
    world().energy.wake_by(node, world().agenda.now() + wake_);
    air().rest(node, RadioState::listen);
    awake_.push_back(node);
  }

  void wake_listeners(int slot) {
    const Graph& graph = world().graph;
    fit_ack_window(slot);
    for (const int owner : owners_[slot]) {
      for (int link = graph.first_link(owner); link < graph.first_link(owner + 1); ++link) {
        if (world().links.is_listened_to(graph.reverse(link))) wake(graph.target(link));
      }
    }
    world().agenda.in_background<&Tdma::wake_senders>(guard_, this, slot);
    world().agenda.in_background<&Tdma::wake_listeners>(
        data_window() + (acknowledges() ? ack_windows_[slot] : 0), this,
        static_cast<int>((slot + 1) % owners_.size()));
  }

  void wake_senders(int slot) {
    for (const int owner : owners_[slot]) {
      if (ready_[owner] && (!world().alive(owner) || frame(owner).is_withdrawn)) {
        ready_[owner] = false;
        hand_back(owner);
      }
      if (!ready_[owner] || hesitates(owner)) continue;
      ready_[owner] = false;
      senders_.push_back(owner);
      if (frame(owner).bytes == 0) continue;
      wake(owner);
      // A node stops listening to an unused link only when its last set-up message is through.
      for (const Addressee& addressee : frame(owner).addressees) {
        if (frame(owner).of_rounds &&
            world().links.is_unused(world().graph.reverse(addressee.link))) {
          wake(world().graph.target(addressee.link));
        }
      }
    }
    world().agenda.in_background<&Tdma::start_frames>(wake_, this, slot);
  }

  void start_frames(int slot) {
    std::erase_if(senders_, [&](int owner) {
      if (!world().alive(owner) || frame(owner).bytes == 0) return false;
      transmit(owner, frame_window());
      return true;
    });
    // Whoever is busy with a frame sleeps at its end, even if the guard time is not over.
    std::erase_if(awake_, [&](int node) {
      if (!air().handles_frame(node)) return false;
      air().rest(node, RadioState::sleep);
      return true;
    });
    world().agenda.in_background<&Tdma::stop_listening>(guard_, this, slot);
  }

  void stop_listening(int) {
    for (const int node : awake_) air().rest(node, RadioState::sleep);
    awake_.clear();
    for (const int silent : senders_) finish(silent);
    senders_.clear();
  }

  void expect_acks(int node, const Air::Places& heard, Time start) override {
    const Time first_due = start + ieee802154::kTurnaround;
    world().energy.wake_by(node, first_due);
    for (const int place : heard) {
      world().energy.wake_by(world().graph.target(frame(node).addressees[place].link),
                             first_due + place * ieee802154::kAckSlot);
    }
  }

  void finish(int node) override { hand_back(node); }

  Time guard_;
  Time wake_;
  int max_frame_bytes_;
  Traffic traffic_;
  std::vector<std::vector<int>> owners_;  // by slot
  std::vector<Time> ack_windows_;         // by slot
  Time all_ack_windows_ = 0;
  std::optional<Random> hesitation_;
  std::vector<bool> ready_;   // by node
  std::vector<int> senders_;  // of the current slot
  std::vector<int> awake_;
};

const Registration tdma_registration([] {
  Catalogue<MacKind>::add(
      {.name = "tdma",
       .summary = "Slots from a distance-2 colouring; radios sleep outside the slots they use",
       .parameters = {Parameter::real(
                          "guard_s",
                          "how long before and after a frame is due its receivers listen")
                          .within(0, 0.1)
                          .by_default(200e-6),
                      Parameter::integer("max_frame_bytes", "the longest frame that a slot holds")
                          .within(16, ieee802154::kMaxFrameBytes)
                          .by_default(ieee802154::kMaxFrameBytes)},
       .make_yardstick =
           [](const Parameters& parameters, const YardstickContext& context) {
             return Scheduler::share(std::make_shared<Tdma>(parameters, context));
           },
       .collides = false});
});

}  // namespace
}  // namespace wsnsim
