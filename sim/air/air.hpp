// The air between the radios: who is sending, who is receiving, and which frames survive.
#pragma once

#include <span>
#include <vector>

#include "wsnsim/sim/air/channel.hpp"
#include "wsnsim/sim/air/propagation.hpp"
#include "wsnsim/sim/world.hpp"

namespace wsnsim {

// A receiver that a frame is meant for.
struct Addressee {
  int link;  // from the sender
  bool heard = false;
  bool acknowledged = false;
};

// It also keeps the energy's radio states, and books lost frames to their sender.
class Air {
 public:
  // On a medium that is not `shared`, a frame reaches its addressees alone and disturbs nobody.
  Air(World& world, Channel& channel, const Random& losses, bool shared);

  // What the radio does between frames. One that is receiving finishes that frame first.
  void rest(int node, RadioState sleep_or_listen);
  // The radio prepares to send: it draws as if listening, and hears nothing until after its frame.
  void turn_around(int node);

  void begin_frame(int sender, std::span<const Addressee> addressees);
  // Sets each addressee's `heard`.
  void end_frame(int sender, int frame_bytes, std::span<Addressee> addressees);
  // The node has died, perhaps in mid-frame.
  void shut_down(int node);

  // Whether the radio is sending or about to.
  bool sending(int node) const { return radios_[node].mode != Mode::resting; }
  bool handles_frame(int node) const { return sending(node) || radios_[node].locked_on != kNobody; }
  // Signals count as a busy channel from this far above each radio's sensitivity.
  void sense_carrier(double above_sensitivity_db);
  // Whether the node is not receiving, and has sensed no carrier since then.
  bool clear_since(int node, Time time) const;

  bool lossless() const { return channel_.lossless(); }

 private:
  enum class Mode : std::uint8_t { resting, turning, sending, dead };
  static constexpr int kNobody = -1;

  struct Radio {
    double power_mw = 0;  // of all frames on the air here
    double carrier_mw = 1;
    Time busy_until = 0;
    // The frame that it is receiving.
    double signal_mw = 0;
    double log_survival = 0;  // of its bits before `stretch_start`
    Time locked_at = 0;
    Time stretch_start = 0;
    int locked_on = kNobody;
    int frames_on_air = 0;
    bool addressed = false;
    bool disturbed = false;
    Mode mode = Mode::resting;
    RadioState resting_state = RadioState::sleep;
  };

  template <class Visitor>
  void for_audience(int sender, Visitor visit);
  void signal_rises(int sender, int node, double power_mw);
  void signal_falls(int sender, int node, double power_mw);
  bool can_lock(int node, double power_mw) const;
  void lock(int sender, int node, double power_mw);
  void unlock(int node);
  void close_stretch(int node);
  bool survives(int sender, int link, int frame_bytes);
  void leave_air(int sender);

  World& world_;
  Channel& channel_;
  const Propagation* propagation_;
  Random losses_;
  bool shared_;
  std::vector<Radio> radios_;
  std::vector<std::uint64_t> frames_by_link_;  // the n-th frame on a link meets the same luck
};

}  // namespace wsnsim
