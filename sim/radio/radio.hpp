// One node's transceiver and timers: all that its MAC can touch.
#pragma once

#include <optional>

#include "wsnsim/sim/core/clock.hpp"
#include "wsnsim/sim/core/event_queue.hpp"
#include "wsnsim/sim/core/events.hpp"
#include "wsnsim/sim/energy/listen_windows.hpp"
#include "wsnsim/sim/radio/frame.hpp"
#include "wsnsim/sim/radio/ieee802154.hpp"
#include "wsnsim/sim/radio/link_tallies.hpp"

namespace wsnsim {

class Air;

// What to prefetch of the nodes that may hear a frame. Each needs the one before.
enum class ListenerPart : std::uint8_t { radio, user, state_of_user };

class RadioUser : public AddressFilter {
 public:
  virtual void frame_sent(Frame& frame) = 0;
  // For each frame that has arrived whole, and that it accepts.
  virtual void frame_received(const Frame& frame, const Reception& reception) = 0;
  // The next two are only for a radio that has dozed. A frame begins while it does: whether one of
  // its windows is open for that.
  virtual bool wakes_for(int /*frequency*/, Time /*airtime*/) { return false; }
  // Of any frame: also of one that was damaged or for others. It comes after frame_received().
  virtual void reception_ended() {}

  // It is about to be asked about this node's frame, and may ask for the memory that it will need.
  // True if it is likely to receive the frame.
  virtual bool prefetch_for_frame(int /*sender*/) const { return false; }
  // The same for a timer that is about to ring, as an EventQueue::Prefetcher.
  virtual void prefetch_for_timer(int /*step*/, Time /*time*/) const {}
  // For the tallies: why it does not hear a frame that begins now, if its MAC is the cause.
  virtual std::optional<LossCause> cause_of_miss(const Frame&) const { return std::nullopt; }

  // Its timers do nothing from now on.
  void lose_power() { has_power_ = false; }
  template <auto Method, class Self>
  void ring(int subject) {
    if (has_power_) (static_cast<Self*>(this)->*Method)(subject);
  }

 private:
  bool has_power_ = true;
};

class Radio {
 public:
  Radio(Air& air, int node);

  int address() const { return node_; }
  const Hardware& hardware() const;

  // Times are on the node's own clock.
  Time now() const { return clock_.reading_at(event_queue_.now()); }
  Time reading_at(Time simulated_time) const { return clock_.reading_at(simulated_time); }
  // Calls (user->*Method)(subject) after `delay`.
  template <auto Method, class User>
  void after(Time delay, User* user, int subject = 0) {
    event_queue_.after<&RadioUser::ring<Method, User>, RadioUser>(delay, user, subject);
  }

  // The same for a timer that may run for ever. It does not keep a run from counting as stalled.
  template <auto Method, class User>
  void at(Time time, User* user, int subject = 0) {
    const Time delay = std::max<Time>(clock_.time_of(time) - event_queue_.now(), 0);
    event_queue_.in_background<&RadioUser::ring<Method, User>, RadioUser>(
        delay, user, subject, [](const void* owner, int step, Time due) {
          static_cast<const RadioUser*>(owner)->prefetch_for_timer(step, due);
        });
  }

  void prefetch_state() const;                                  // it is about to be used
  void prefetch_listeners(ListenerPart part, Time time) const;  // it will send at about this time
  void tune(int frequency);
  // What it does between frames. If it is receiving one, it finishes that first.
  void listen();
  void listen_idly();  // with the processor asleep
  void sleep();
  // It sleeps, and keeps these windows after `from`. Call it again just before they change.
  void doze(const ListenWindows& windows, Time from);
  // Until it is told to doze again, no frame that begins before this time can wake it.
  void sleep_through(Time until);
  // It is off for as long as it can be. Then it draws as if listening, but hears only `from`.
  void wake_by(Time ready, Time hears_from = kNever);
  // It prepares to send: it draws as if listening, and hears nothing until after its frame.
  void turn_around();
  // The frame must stay as it is until frame_sent().
  void transmit(Frame& frame);
  void drop_frame();  // one that never got on the air
  // A frame has arrived, but the MAC cannot use it. So it counts as lost.
  void discard(const Frame& frame, const Reception& reception, LossCause cause);
  // The event's detail is these words, followed by that node's id.
  void report(EventKind kind, std::string_view words, int address) const;

  bool is_sending() const;  // or about to
  bool is_receiving() const;
  // Signals count as a busy channel from this far above the sensitivity.
  void sense_carrier(double above_sensitivity_db);
  // Whether it is not receiving, and has sensed no carrier for so long.
  bool was_clear_for(Time span) const;

 private:
  Air& air_;
  EventQueue& event_queue_;
  Clock clock_;
  int node_;
};

}  // namespace wsnsim
