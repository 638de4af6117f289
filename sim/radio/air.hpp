// The air between the radios: who is sending, who is receiving, and which frames survive.
#pragma once

#include <span>
#include <vector>

#include "wsnsim/sim/core/short_list.hpp"
#include "wsnsim/sim/radio/moving_channel.hpp"
#include "wsnsim/sim/radio/pcap_writer.hpp"
#include "wsnsim/sim/radio/radio.hpp"
#include "wsnsim/sim/radio/world.hpp"

namespace wsnsim {

// A frame goes to each radio that has locked on to it, if its MAC accepts it. The air reads nothing
// in a frame but its length. It also tells the energy meter each radio's state, and tallies frames
// to their sender. Radio explains the calls that it passes on.
class Air {
 public:
  // On air that is not `shared`, a frame reaches its addressees alone and disturbs nobody.
  // `is_mute` is empty, or says by link where nothing is heard. `pcap` may be null.
  Air(World& world, Channel& channel, const Random& losses, bool shared, std::vector<bool> is_mute,
      PcapWriter* pcap);

  World& world() const { return world_; }
  const Channel& channel() const { return channel_; }
  MovingChannel* moving() const { return moving_; }  // null if the nodes stand still
  bool writes_pcap() const { return pcap_ != nullptr; }
  void stop_pcap() { pcap_ = nullptr; }
  // Whether anything can arrive over this link now.
  bool reaches(int link) const {
    return moving_ != nullptr ? signal_mw(link) > 0 : channel_.reaches(link);
  }
  double signal_mw(int link) const;  // before fading; only with strengths or movement

  void attach(int node, RadioUser& user) {
    radios_[node].user = &user;
    has_users_ = true;
  }
  // Sends a frame, and at its end tells the users of its receivers and of its sender.
  void transmit(Frame& frame);
  // The same in two steps, for an idealized MAC, and without telling anybody. The second gives the
  // places of the addressees that have the frame. `filter` stands for all of them, and may be null.
  using Places = ShortList<int>;
  Time begin_frame(const Frame& frame);  // returns its airtime
  void end_frame(const Frame& frame, const AddressFilter* filter, Places& heard);

  // The last frame that arrived over this link was of no use to its receiver.
  void count_as_lost(int link, LossCause cause);

  void prefetch_state(int node) const;
  void prefetch_listeners(int sender, ListenerPart part, Time time) const;
  void rest(int node, RadioState between_frames);
  void sleep(int node);
  void tune(int node, int frequency);
  void doze(int node, const ListenWindows& windows, Time from);
  void sleep_through(int node, Time until) { radios_[node].hears_from = until; }
  void wake_by(int node, Time ready, Time hears_from);
  void turn_around(int node);
  // The node has died, perhaps in mid-frame.
  void shut_down(int node);
  void restart(int node);  // its user, if it has one, is yet to be attached

  bool sending(int node) const { return radios_[node].mode != Mode::resting; }
  bool receiving(int node) const { return radios_[node].locked_on != kNobody; }
  bool handles_frame(int node) const { return sending(node) || receiving(node); }
  // Of the last frame that has arrived over this link, if the channel has signal strengths.
  std::optional<double> rssi_dbm(int link) const;
  void sense_carrier(int node, double above_sensitivity_db);
  bool clear_since(int node, Time time) const;

 private:
  enum class Mode : std::uint8_t { resting, turning, sending, dead };
  static constexpr int kNobody = -1;

  // All frames on the air at one place and frequency.
  struct Interference {
    double power_mw = 0;
    int frames = 0;

    void add(double frame_mw) {
      power_mw += frame_mw;
      ++frames;
    }
    void remove(double frame_mw) { power_mw = --frames == 0 ? 0 : power_mw - frame_mw; }
  };

  struct InterferenceElsewhere : Interference {
    int frequency = kAnyFrequency;
  };

  // The first cache line has all that a neighbour's frame touches, where strengths do not count.
  struct alignas(64) Transceiver {
    Interference interference;  // on its frequency
    int locked_on = kNobody;
    std::int16_t frequency = kAnyFrequency;
    Mode mode = Mode::resting;
    RadioState resting_state = RadioState::sleep;
    bool dozes = false;
    bool has_dozed = false;
    bool decodes = false;  // only then does the frame's fate matter
    bool overhears = false;
    bool disturbed = false;
    Time unlocked_at = 0;
    double carrier_mw = 1;
    Time busy_until = 0;
    Time hears_from = 0;  // if it dozes: when a frame can wake it again

    // The frame that it is receiving.
    double signal_mw = 0;
    double log_survival = 0;  // of its bits before `stretch_start`
    Time locked_at = 0;
    Time stretch_start = 0;

    Time sending_since = 0;
    const PowerLevel* tx_level = nullptr;
    double tx_gain = 1;  // of that level over the hardware's own
    RadioUser* user = nullptr;
    Frame* frame = nullptr;                           // that it sends
    ShortList<InterferenceElsewhere, 1> elsewhere{};  // on frequencies to which it is not tuned
  };

  void prefetch_neighbors(const Frame& frame) const;
  void prefetch_dozing_users(int sender) const;
  bool signals_differ() const {
    return propagation_ != nullptr || moving_ != nullptr || !relative_strengths_.empty();
  }
  template <class Visitor>
  void for_audience(int sender, Visitor visit);
  void find_audience(int sender);
  Interference& interference_at(int node, int frequency);
  void signal_rises(const Frame& frame, int node, double power_mw);
  void signal_falls(int sender, int node, double power_mw);
  void tell_of_ended_receptions();
  bool can_lock(int node, double power_mw) const;
  void lock(int sender, int node, double power_mw);
  void unlock(int node);
  void close_stretch(int node);
  void report_transmission(const Frame& frame, Time airtime) const;
  void report_arrival(const Frame& frame, int node, std::optional<LossCause> loss) const;
  void count_loss(int sender, LinkLosses& losses, LossCause cause, int frames);
  void set_tx_level(int sender, const PowerLevel* level);
  double chance_alone(int link, const Frame& frame);
  LossCause cause_of_miss(const Frame& frame, int node) const;
  double chance_amid_others(int node, double alone);
  bool survives_overheard(int sender, int node);
  // Nothing if it survives.
  std::optional<LossCause> cause_of_loss(const Frame& frame, int place,
                                         const AddressFilter* filter);
  void finish_transmission(int sender);
  void leave_air(int sender);

  World& world_;
  Channel& channel_;
  const Propagation* propagation_;
  MovingChannel* moving_;
  std::span<const double> relative_strengths_;
  Random losses_;
  Random overheard_losses_;
  bool shared_;
  bool has_users_ = false;
  PcapWriter* pcap_;
  std::vector<bool> is_mute_;  // by link, where reach goes one way only
  std::vector<Transceiver> radios_;
  // Where nodes move, by sender: who heard its last frame begin.
  std::vector<std::vector<Propagation::Signal>> audiences_;
  std::vector<int> just_locked_;
  std::vector<int> overheard_by_;
  std::vector<int> ended_receptions_;
  std::vector<LossCause>
      misses_;  // by link: why the receiver may miss the frame that is on the air
  // By link, of the last frame: its power in mW, or its tx_gain where the air is not shared.
  std::vector<double> last_signals_;
  std::vector<std::uint64_t> frames_by_link_;  // the n-th frame on a link meets the same draw
};

}  // namespace wsnsim
