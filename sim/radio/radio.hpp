// One node's transceiver and timers: all that its MAC can touch.
#pragma once

#include "wsnsim/sim/core/agenda.hpp"
#include "wsnsim/sim/energy/hardware.hpp"
#include "wsnsim/sim/radio/frame.hpp"
#include "wsnsim/sim/radio/ieee802154.hpp"

namespace wsnsim {

class Air;

class RadioUser {
 public:
  virtual ~RadioUser() = default;
  virtual void frame_sent(Frame& frame) = 0;
  // Only for a frame that is addressed to this node, and has arrived whole.
  virtual void frame_received(const Frame& frame, const Reception& reception) = 0;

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
  Radio(Air& air, Agenda& agenda, int node) : air_(air), agenda_(agenda), node_(node) {}

  int address() const { return node_; }
  const Hardware& hardware() const;

  Time now() const { return agenda_.now(); }
  // Calls (user->*Method)(subject) after `delay`.
  template <auto Method, class User>
  void after(Time delay, User* user, int subject = 0) {
    agenda_.after<&RadioUser::ring<Method, User>, RadioUser>(delay, user, subject);
  }

  // What it does between frames. If it is receiving one, it finishes that first.
  void listen();
  void listen_idly();  // with the processor asleep
  // It prepares to send: it draws as if listening, and hears nothing until after its frame.
  void turn_around();
  // The frame must stay as it is until frame_sent().
  void transmit(Frame& frame);
  void drop_frame();  // one that never got on the air

  bool is_sending() const;  // or about to
  // Signals count as a busy channel from this far above the sensitivity.
  void sense_carrier(double above_sensitivity_db);
  // Whether it is not receiving, and has sensed no carrier for so long.
  bool was_clear_for(Time span) const;

 private:
  Air& air_;
  Agenda& agenda_;
  int node_;
};

}  // namespace wsnsim
