// IEEE 802.15.4 TSCH, after Contiki-NG: time slots, channel hopping, and clocks that follow a time
// source.  tsch.cpp runs the slots, and synchronization.cpp keeps time.
#pragma once

#include "wsnsim/sim/mac/mac.hpp"
#include "wsnsim/sim/mac/tsch/drift_estimator.hpp"
#include "wsnsim/sim/mac/tsch/frames.hpp"
#include "wsnsim/sim/mac/tsch/send_queue.hpp"
#include "wsnsim/sim/mac/tsch/slot_template.hpp"

namespace wsnsim::tsch {

class Tsch final : public NodeMac {
 public:
  Tsch(const Parameters& parameters, ScheduleMaker make_schedule, Mote& mote);

  void send(MacRequest& request) override;
  bool owes_ack() const override { return activity_ == Activity::acknowledging; }
  Time round_time() const override;
  Time round_for(int receiver, int frames) const override;
  void adopt_reserved_cells() override;
  std::vector<CellUse> cells() const override { return schedule_->cells(); }
  bool is_associated() const override { return activity_ != Activity::scanning; }
  void follow_parent(std::optional<int> address) override;
  void limit_beacon_period(Time longest) override { longest_beacon_period_ = longest; }

 private:
  enum class Activity : std::uint8_t {
    dozing,
    sending,
    awaiting_ack,
    acknowledging,
    closing,
    scanning
  };

  void follow_schedule();
  void set_time_source(int address);
  int frequency_of(const Cell& cell, std::int64_t slot) const;
  std::int64_t first_free_slot() const;
  void doze();
  void free_queue(int receiver);
  void plan();

  void begin_slot(int plan_number);
  void start_frame(int);
  void frame_sent(Frame& frame) override;
  void end_ack_wait(int);
  void close_slot_after(Time delay);
  void close_slot(int);
  void conclude(const SendQueue::Entry& attempt);

  bool prefetch_for_frame(int sender) const override;
  void prefetch_for_timer(int step, Time time) const override;
  bool wakes_for(int frequency, Time airtime) override;
  std::optional<LossCause> cause_of_miss(const Frame& frame) const override;
  void frame_received(const Frame& received, const Reception& reception) override;
  void reception_ended() override;
  void start_ack(int);

  void start_synchronization();
  void queue_beacon(int);
  void plan_beacon(double least_share);
  void synchronize(std::int64_t slot, Time later_by);
  void plan_keep_alive();
  void tend_by(Time time);
  void tend_synchronization(int);
  void conclude_keep_alive(bool acknowledged);
  void conclude_negotiation(MacRequest& request, bool acknowledged);
  void ask_for_cell_to_time_source();
  void start_scanning();
  void scan(int scan_number);
  void rejoin(const SlotFrame& beacon, Time frame_time);

  int time_source_ = kNoAddress;
  std::unique_ptr<Schedule> schedule_;
  SlotTemplate slot_;
  std::span<const int> frequencies_;
  Activity activity_ = Activity::dozing;
  std::int64_t last_used_slot_ = -1;
  std::int64_t woken_in_slot_ = -1;
  ListenWindows windows_;  // they also say when each slot starts
  SendQueue queue_;

  int plan_number_ = 0;  // only the last plan holds
  Time planned_start_ = kNever;
  std::optional<SendQueue::Entry> attempt_;
  SlotFrame frame_;  // that it sends in this slot

  const Parameters& parameters_;

  Time synchronized_at_ = 0;
  Time beacon_period_ = 0;
  Time longest_beacon_period_ = kNever;
  bool sends_beacons_ = true;
  Time keep_alive_period_ = 0;
  Time leave_after_ = kNever;
  std::optional<DriftEstimator> drift_;
  Time keep_alive_at_ = kNever;
  Time next_tending_ = kNever;
  int scans_ = 0;
  MacRequest beacon_;
  MacRequest keep_alive_;
};

}  // namespace wsnsim::tsch
