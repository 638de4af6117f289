// How a TSCH node keeps time: beacons, keep-alives, and leaving and joining again.
#include <algorithm>
#include <utility>

#include "wsnsim/sim/mac/tsch/frames.hpp"
#include "wsnsim/sim/mac/tsch/tsch.hpp"

namespace wsnsim::tsch {

namespace {

constexpr int kUnknownHops = std::numeric_limits<int>::max();

}  // namespace

void Tsch::start_synchronization() {
  beacon_period_ = from_seconds(parameters_.real("beacon_s"));
  for (const Mote::Peer& peer : mote_.peers()) beacon_.addressees.push_back({peer.link});
  const bool is_cold = parameters_.text("start") == "cold";
  const bool is_root = time_source_ == kNoAddress;
  if (is_cold && is_root) {
    radio_.at<&Tsch::queue_beacon>(radio_.now(), this);
  } else if (beacon_period_ > 0) {
    plan_beacon(0);
  }
  if (is_root) return;
  Membership& own = mote_.membership;
  if (is_cold && !own.has_restarted) own.hops = kUnknownHops;
  // Without beacons there is nothing to join by.
  const bool must_join = (is_cold || own.has_restarted) && beacon_period_ > 0;
  keep_alive_period_ = from_seconds(parameters_.real("keep_alive_s"));
  if (parameters_.real("leave_after_s") > 0)
    leave_after_ = from_seconds(parameters_.real("leave_after_s"));
  if (parameters_.flag("learns_drift")) drift_.emplace();
  // A node that starts joined has been in the network for long enough to know its drift.
  if (drift_ && !is_cold && !own.has_restarted && beacon_period_ + keep_alive_period_ > 0) {
    const double length = own.root_second * static_cast<double>(slot_.length);
    drift_.emplace(length, windows_.start_of(0));
    windows_.set_slot_length(std::llround(length), 0);
  }
  synchronized_at_ = radio_.now();
  plan_keep_alive();
  if (must_join) start_scanning();
}

// As in Contiki-NG, it learns the drift anew. Until then it keeps the rate that it has.
void Tsch::follow_parent(std::optional<int> address) {
  sends_beacons_ = address.has_value();
  if (!address || *address == time_source_ || !is_associated()) return;
  if (drift_) drift_.emplace();
  set_time_source(*address);
  ask_for_cell_to_time_source();
}

// As in MSF. Without one, a routing's own frames would jam the parent's shared cell.
void Tsch::ask_for_cell_to_time_source() {
  schedule_->note_demand(time_source_);
  follow_schedule();
}

void Tsch::plan_beacon(double least_share) {
  const double wait = mote_.random.uniform(least_share, 1) *
                      static_cast<double>(std::min(beacon_period_, longest_beacon_period_));
  radio_.at<&Tsch::queue_beacon>(radio_.now() + static_cast<Time>(wait), this);
}

void Tsch::queue_beacon(int) {
  plan_beacon(0.75);
  const bool is_in_use = queue_.holds(beacon_) || (attempt_ && attempt_->request == &beacon_);
  if (!is_associated()) return;
  schedule_->tend();
  follow_schedule();
  if (is_in_use || !sends_beacons_) return;
  queue_.add(beacon_, SendQueue::Purpose::beacon, first_free_slot());
  plan();
}

// The radio is awake, and plans anew as its slot closes.
void Tsch::synchronize(std::int64_t slot, Time later_by) {
  windows_.shift(later_by);
  if (const auto length =
          drift_ ? drift_->note_slot_start(slot, windows_.start_of(slot)) : std::nullopt)
    windows_.set_slot_length(*length, slot);
  synchronized_at_ = radio_.now();
  queue_.remove(keep_alive_);
  plan_keep_alive();
}

// A timer that is set for earlier will look again, so most frames add no event.
void Tsch::plan_keep_alive() {
  const Time period =
      std::max(keep_alive_period_, drift_ && drift_->has_learnt() ? kLearntKeepAlivePeriod : 0);
  const double wait = mote_.random.uniform(0.9, 1) * static_cast<double>(period);
  keep_alive_at_ = keep_alive_period_ > 0 ? radio_.now() + static_cast<Time>(wait) : kNever;
  tend_by(keep_alive_at_);
}

void Tsch::tend_by(Time time) {
  time = std::min(time, std::max(synchronized_at_ + leave_after_, radio_.now() + slot_.length));
  if (time >= next_tending_) return;
  next_tending_ = time;
  radio_.at<&Tsch::tend_synchronization>(time, this);
}

void Tsch::tend_synchronization(int) {
  const Time now = radio_.now();
  if (now < next_tending_) return;
  next_tending_ = kNever;
  if (activity_ == Activity::scanning) return;
  const bool has_lost_time = now >= synchronized_at_ + leave_after_;
  if (has_lost_time && activity_ == Activity::dozing && !radio_.is_receiving()) {
    start_scanning();
    radio_.report(EventKind::leave, "it did not hear from its time source, node ", time_source_);
    return;
  }
  if (now >= keep_alive_at_) {
    keep_alive_at_ = kNever;
    keep_alive_.receiver = time_source_;
    keep_alive_.addressees.assign(1, {mote_.link_to(time_source_)});
    keep_alive_.failed_attempts = 0;
    keep_alive_.aired = false;
    queue_.add(keep_alive_, SendQueue::Purpose::keep_alive, first_free_slot());
    plan();
  }
  tend_by(keep_alive_at_);
}

void Tsch::conclude_keep_alive(bool acknowledged) {
  const int attempts = ++keep_alive_.failed_attempts;
  if (!acknowledged && attempts < kAttemptsPerSeries) {
    queue_.add(keep_alive_, SendQueue::Purpose::keep_alive, first_free_slot());
    return;
  }
  mote_.note_attempts(keep_alive_.receiver, attempts, acknowledged);
  // The time source may have changed meanwhile, so that the acknowledgement set no new timer.
  if (!acknowledged || keep_alive_.receiver != time_source_) plan_keep_alive();
}

void Tsch::start_scanning() {
  activity_ = Activity::scanning;
  queue_.remove(keep_alive_);
  queue_.remove(beacon_);
  if (mote_.membership.routing_forms) sends_beacons_ = false;
  schedule_->forget();
  follow_schedule();
  plan();
  radio_.listen_idly();
  scan(++scans_);
}

// It listens all the time, on another frequency each second.
void Tsch::scan(int scan_number) {
  if (activity_ != Activity::scanning || scan_number != scans_) return;
  radio_.tune(frequencies_[mote_.random.below(frequencies_.size())]);
  radio_.at<&Tsch::scan>(radio_.now() + kSecond, this, scan_number);
}

// A routing that forms lets only nodes with a route send beacons. Otherwise it joins only a node
// that comes before it in the first tree, so that time sources form no loop.
void Tsch::rejoin(const SlotFrame& beacon, Time frame_time) {
  Membership& own = mote_.membership;
  const bool comes_later =
      std::pair(beacon.hops, beacon.sender) > std::pair(own.hops, radio_.address());
  if ((comes_later && !own.routing_forms) || !schedule_->cell_for(beacon.sender)) return;
  if (own.hops == kUnknownHops) own.hops = beacon.hops + 1;
  last_used_slot_ = woken_in_slot_ = beacon.slot;
  if (drift_) drift_.emplace();
  windows_.set_slot_length(slot_.length, last_used_slot_);
  synchronize(last_used_slot_, frame_time - slot_.frame_time - windows_.start_of(last_used_slot_));
  set_time_source(beacon.sender);
  activity_ = Activity::closing;
  if (own.routing_forms) ask_for_cell_to_time_source();
  radio_.report(EventKind::join, "by a beacon of node ", beacon.sender);
}

}  // namespace wsnsim::tsch
