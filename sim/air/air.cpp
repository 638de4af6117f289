#include "wsnsim/sim/air/air.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "wsnsim/sim/core/prefetch.hpp"
#include "wsnsim/sim/observer/journal.hpp"
#include "wsnsim/sim/radio/ieee802154.hpp"

namespace wsnsim {

Air::Air(World& world, Channel& channel, const Random& losses, bool shared, Capture* capture)
    : world_(world),
      channel_(channel),
      propagation_(shared ? channel.propagation() : nullptr),
      moving_(channel.moving()),
      losses_(losses),
      shared_(shared),
      capture_(capture),
      radios_(world.graph.nodes()),
      audiences_(moving_ != nullptr ? world.graph.nodes() : 0),
      frames_by_link_(channel.lossless() ? 0 : world.graph.links()) {
  for (int link = 0; link < world.graph.links(); ++link) {
    if (world.links.leads_to_neighbor(link) || channel.reaches(link)) continue;
    is_mute_.resize(world.graph.links());
    is_mute_[link] = true;
  }
}

void Air::rest(int node, RadioState between_frames) {
  Antenna& radio = radios_[node];
  radio.resting_state = between_frames;
  radio.dozes = false;
  radio.hears_from = 0;
  if (radio.mode == Mode::resting && radio.locked_on == kNobody) {
    world_.energy.set_radio(node, between_frames);
  }
}

Air::Din& Air::din_elsewhere(int node, int frequency) {
  std::vector<Din>& by_node = dins_[frequency - ieee802154::kFirstFrequency];
  if (by_node.empty()) by_node.resize(radios_.size());
  return by_node[node];
}

void Air::tune(int node, int frequency) {
  Antenna& radio = radios_[node];
  if (radio.frequency == frequency) return;
  if (receiving(node)) unlock(node);
  if (radio.frequency != kAnyFrequency) din_elsewhere(node, radio.frequency) = radio.din;
  radio.frequency = static_cast<std::int16_t>(frequency);
  radio.din = din_elsewhere(node, frequency);
}

void Air::doze(int node, const ListenWindows& windows, Time from) {
  rest(node, RadioState::sleep);
  radios_[node].dozes = radios_[node].has_dozed = true;
  world_.energy.set_windows(node, &windows, from, world_.clocks[node]);
}

void Air::wake_by(int node, Time ready, Time hears_from) {
  Antenna& radio = radios_[node];
  radio.resting_state = RadioState::listen;
  radio.dozes = false;
  radio.hears_from = hears_from;
  radio.locked_on = kNobody;
  world_.energy.pause_until(node, ready);
}

void Air::turn_around(int node) {
  radios_[node].mode = Mode::turning;
  radios_[node].locked_on = kNobody;
  world_.energy.set_radio(node, RadioState::listen);
}

double Air::signal_mw(int link) const {
  const int from = world_.graph.source(link);
  const int to = world_.graph.target(link);
  return moving_ != nullptr ? moving_->power_mw(from, to, world_.agenda.now())
                            : channel_.propagation()->power_mw(from, to);
}

void Air::find_audience(int sender) {
  const Graph& graph = world_.graph;
  audiences_[sender].clear();
  for (int link = graph.first_link(sender); link < graph.first_link(sender + 1); ++link) {
    double power_mw = signal_mw(link);
    if (power_mw == 0) continue;
    if (propagation_ != nullptr)
      power_mw *= propagation_->fade(sender, graph.target(link), radios_[sender].frequency,
                                     world_.agenda.now());
    audiences_[sender].push_back({graph.target(link), power_mw});
  }
}

inline void Air::prefetch_neighbors(const Frame& frame) const {
  constexpr std::size_t kMost = 32;
  if (!shared_ && frame.addressees.size() < 2) return;
  const bool most_doze = radios_[frame.sender].has_dozed;
  const std::span<const int> neighbors = world_.graph.neighbors(frame.sender);
  for (const int node : neighbors.first(std::min(neighbors.size(), kMost))) {
    prefetch(&radios_[node]);
    if (signals_differ()) prefetch(&radios_[node].signal_mw);
    if (!most_doze) prefetch(world_.energy.address_of(node));  // few would wake
  }
}

// Without signal strengths, exactly those in reach hear a frame, all equally well.
template <class Visitor>
void Air::for_audience(int sender, Visitor visit) {
  if (moving_ != nullptr) {
    for (const auto& [node, power_mw] : audiences_[sender]) visit(node, power_mw);
    return;
  }
  if (propagation_ != nullptr) {
    const Antenna& radio = radios_[sender];
    for (const auto& [node, power_mw] : propagation_->audience(sender))
      visit(node,
            power_mw * propagation_->fade(sender, node, radio.frequency, radio.sending_since));
    return;
  }
  const Graph& graph = world_.graph;
  const bool all_hear = is_mute_.empty();
  for (int link = graph.first_link(sender), end = graph.first_link(sender + 1); link < end;
       ++link) {
    if (all_hear || !is_mute_[link]) visit(graph.target(link), 1.0);
  }
}

void Air::transmit(Frame& frame) {
  radios_[frame.sender].frame = &frame;
  frame.frequency = radios_[frame.sender].frequency;
  world_.agenda.first_after<&Air::finish_transmission>(begin_frame(frame), this, frame.sender);
}

void Air::finish_transmission(int sender) {
  if (radios_[sender].mode == Mode::dead) return;
  Frame& frame = *radios_[sender].frame;
  Places heard;
  end_frame(frame, heard);
  for (const int place : heard) {
    const int link = frame.addressees[place].link;
    radios_[world_.graph.target(link)].user->frame_received(frame,
                                                            {world_.graph.reverse(link), place});
  }
  tell_of_ended_receptions();
  radios_[sender].user->frame_sent(frame);
}

void Air::tell_of_ended_receptions() {
  while (!ended_receptions_.empty()) {
    const int node = ended_receptions_.back();
    ended_receptions_.pop_back();
    radios_[node].user->reception_ended();
  }
}

Time Air::begin_frame(Frame& frame) {
  const int sender = frame.sender;
  prefetch_neighbors(frame);
  world_.tallies.count_frames(sender, world_.agenda.now(), frame.full_frames_before, frame.bytes);
  world_.tallies[sender].ack_frames += frame.kind == Frame::Kind::ack;
  world_.tallies[sender].retry_frames += frame.aired && frame.strobe <= 1;
  world_.privileges.acknowledged_broadcast |= frame.ack_slots() > 1;
  if (capture_ != nullptr) capture_->add(world_.agenda.now(), frame);
  const Time airtime = frame.full_frames_before * ieee802154::airtime(ieee802154::kMaxFrameBytes) +
                       ieee802154::airtime(frame.bytes);
  if (world_.journal != nullptr) world_.journal->note_frame(frame, airtime);
  frame.aired = frame.kind == Frame::Kind::data || frame.kind == Frame::Kind::keep_alive;

  radios_[sender].mode = Mode::sending;
  radios_[sender].locked_on = kNobody;
  radios_[sender].sending_since = world_.agenda.now();
  world_.energy.set_radio(sender, RadioState::tx);
  if (shared_) {
    if (moving_ != nullptr) find_audience(sender);
    for_audience(sender, [&](int node, double power_mw) { signal_rises(frame, node, power_mw); });
  }
  for (const Addressee& addressee : frame.addressees) {
    const int node = world_.graph.target(addressee.link);
    if (!shared_ && radios_[node].mode == Mode::resting &&
        (moving_ == nullptr || reaches(addressee.link)))
      lock(sender, node, 1);
    if (radios_[node].locked_on == sender) radios_[node].addressed = true;
  }
  return airtime;
}

void Air::end_frame(const Frame& frame, Places& heard) {
  const int sender = frame.sender;
  prefetch_neighbors(frame);
  const bool complete = radios_[sender].mode == Mode::sending;
  heard.clear();
  for (int place = 0; const Addressee& addressee : frame.addressees) {
    const int node = world_.graph.target(addressee.link);
    // A beacon or a strobe is not meant for those who sleep through it.
    const bool is_meant = (frame.kind != Frame::Kind::beacon && frame.strobe == 0) ||
                          radios_[node].locked_on == sender;
    if (complete && is_meant) {
      const std::string_view cause = cause_of_loss(frame, addressee.link);
      if (cause.empty()) {
        heard.push_back(place);
      } else {
        ++world_.tallies[sender].lost_frames;
      }
      if (world_.journal != nullptr) world_.journal->note_arrival(frame, node, cause);
    }
    if (!shared_ && radios_[node].locked_on == sender) unlock(node);
    ++place;
  }
  if (!complete) return;
  const bool out_of_reach = frame.addressees.empty() && frame.receiver != kEveryone;
  world_.tallies[sender].lost_frames += out_of_reach && frame.strobe <= 1;
  if (world_.journal != nullptr && out_of_reach && frame.strobe <= 1)
    world_.journal->note_arrival(frame, frame.receiver, "out of reach");
  leave_air(sender);
  radios_[sender].mode = Mode::resting;
  world_.energy.set_radio(sender, radios_[sender].resting_state);
}

void Air::shut_down(int node) {
  if (radios_[node].mode == Mode::sending) leave_air(node);
  if (radios_[node].user != nullptr) radios_[node].user->lose_power();
  radios_[node].mode = Mode::dead;
  radios_[node].locked_on = kNobody;
  radios_[node].dozes = false;
  tell_of_ended_receptions();
}

void Air::restart(int node) {
  Antenna& radio = radios_[node];
  world_.agenda.cancel(radio.user);
  radio = {.din = radio.din, .frequency = radio.frequency};
}

void Air::leave_air(int sender) {
  if (!shared_) return;
  for_audience(sender, [&](int node, double power_mw) { signal_falls(sender, node, power_mw); });
}

void Air::signal_rises(const Frame& frame, int node, double power_mw) {
  Antenna& radio = radios_[node];
  const bool wakes = radio.dozes && radio.hears_from <= world_.agenda.now() &&
                     radio.user->wakes_for(frame.frequency, ieee802154::airtime(frame.bytes));
  if (wakes) tune(node, frame.frequency);
  if (radio.frequency != frame.frequency) {
    din_elsewhere(node, frame.frequency).add(power_mw);
    return;
  }
  const bool listens = wakes || (radio.resting_state != RadioState::sleep &&
                                 radio.hears_from <= world_.agenda.now());
  const bool receiving = radio.locked_on != kNobody;
  // Of frames that start at the same instant, a receiver picks up the strongest.
  const bool outshines = receiving && signals_differ() && power_mw > radio.signal_mw &&
                         radio.locked_at == world_.agenda.now();
  if (receiving) {
    close_stretch(node);
    radio.disturbed = true;
  }
  if (listens && (!receiving || outshines) && can_lock(node, power_mw))
    lock(frame.sender, node, power_mw);
  radio.din.add(power_mw);
}

void Air::signal_falls(int sender, int node, double power_mw) {
  Antenna& radio = radios_[node];
  if (const int frequency = radios_[sender].frequency; radio.frequency != frequency) {
    din_elsewhere(node, frequency).remove(power_mw);
    return;
  }
  if (radio.locked_on == sender) {
    unlock(node);
    if (radio.has_dozed) ended_receptions_.push_back(node);
  } else if (radio.locked_on != kNobody) {
    close_stretch(node);
  }
  if (radio.din.power_mw >= radio.carrier_mw) radio.busy_until = world_.agenda.now();
  radio.din.remove(power_mw);
}

bool Air::can_lock(int node, double power_mw) const {
  const Antenna& radio = radios_[node];
  if (radio.mode != Mode::resting) return false;
  if (propagation_ == nullptr) return radio.din.frames == 0;
  return power_mw > ieee802154::kLockSinr * (radio.din.power_mw + propagation_->noise_mw(node));
}

void Air::lock(int sender, int node, double power_mw) {
  Antenna& radio = radios_[node];
  radio.locked_on = sender;
  if (signals_differ()) {
    radio.signal_mw = power_mw;
    radio.log_survival = 0;
    radio.locked_at = radio.stretch_start = world_.agenda.now();
  }
  radio.addressed = false;
  radio.disturbed = radio.din.frames > 0;
  world_.energy.set_radio(node, RadioState::rx);
}

void Air::unlock(int node) {
  radios_[node].locked_on = kNobody;
  radios_[node].unlocked_at = world_.agenda.now();
  world_.energy.set_radio(node, radios_[node].resting_state);
}

// Accounts for the bits received since the interference last changed.
void Air::close_stretch(int node) {
  Antenna& radio = radios_[node];
  if (propagation_ == nullptr || !radio.addressed) return;
  const Time length = world_.agenda.now() - std::exchange(radio.stretch_start, world_.agenda.now());
  const double interference_mw = std::max(radio.din.power_mw - radio.signal_mw, 0.0);
  const double sinr = radio.signal_mw / (interference_mw + propagation_->noise_mw(node));
  radio.log_survival += static_cast<double>(length) / ieee802154::kBitTime *
                        ieee802154::tabled_log_bit_survival(sinr);
}

std::string_view Air::cause_of_loss(const Frame& frame, int link) {
  const int sender = frame.sender;
  const int node = world_.graph.target(link);
  Antenna& radio = radios_[node];
  if (radio.mode == Mode::dead) return "the node is off";
  if (world_.agenda.now() >= world_.first_fault && world_.link_faults[link] > 0)
    return "the link is down";
  if (frame.of_rounds && world_.links.any_was_given_up() &&
      world_.links.is_given_up(world_.graph.reverse(link)))
    return "its sender was given up";

  double alone = 1;
  std::uint64_t number = 0;
  if (!frames_by_link_.empty()) {
    alone = channel_.delivery(link, frame.bytes, world_.agenda.now(), frame.frequency);
    number = frames_by_link_[link]++;
  }
  double amid_others = alone;
  if (radio.locked_on != sender || (radio.disturbed && propagation_ == nullptr)) {
    amid_others = 0;
  } else if (radio.disturbed) {
    close_stretch(node);
    amid_others = std::exp(radio.log_survival);
  }
  if (amid_others == 1) return {};

  const double luck = losses_.uniform_at(link, number);
  if (luck < amid_others) return {};
  // A collision is a loss that would not have happened on a quiet channel.
  if (luck >= alone) return "the channel";
  const bool was_receiving = radio.unlocked_at > radios_[sender].sending_since;
  if (radio.dozes && radio.locked_on == kNobody && !was_receiving) return "the radio slept";
  ++world_.tallies[sender].collisions;
  return "a collision";
}

void Air::sense_carrier(int node, double above_sensitivity_db) {
  if (propagation_ == nullptr) return;
  radios_[node].carrier_mw =
      propagation_->sensitivity_mw(node) * to_milliwatts(above_sensitivity_db);
}

bool Air::clear_since(int node, Time time) const {
  const Antenna& radio = radios_[node];
  return radio.locked_on == kNobody && radio.din.power_mw < radio.carrier_mw &&
         radio.busy_until <= time;
}

}  // namespace wsnsim
