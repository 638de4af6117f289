#include "wsnsim/sim/radio/air.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "wsnsim/sim/radio/ieee802154.hpp"

namespace wsnsim {

namespace {

// The chance that a frame is 3 dB stronger than another, if both fade by Rayleigh's law around
// these means (Zorzi and Rao 1994).
double log_capture_chance(double own_mean, double other_mean) {
  return -std::log1p(2 * other_mean / own_mean);
}

}  // namespace

Air::Air(World& world, Channel& channel, const Random& losses, bool shared,
         std::vector<bool> is_mute, PcapWriter* pcap)
    : world_(world),
      channel_(channel),
      propagation_(shared ? channel.propagation() : nullptr),
      moving_(channel.moving()),
      relative_strengths_(channel.relative_strengths()),
      losses_(losses),
      overheard_losses_(losses.branch("overheard")),
      shared_(shared),
      pcap_(pcap),
      is_mute_(std::move(is_mute)),
      radios_(world.graph.nodes()),
      audiences_(moving_ != nullptr ? world.graph.nodes() : 0),
      misses_(world.graph.links(), LossCause::busy),
      last_signals_(channel.propagation() != nullptr ? world.graph.links() : 0),
      frames_by_link_(channel.lossless() ? 0 : world.graph.links()) {}

void Air::rest(int node, RadioState between_frames) {
  Transceiver& radio = radios_[node];
  radio.resting_state = between_frames;
  radio.dozes = false;
  radio.hears_from = 0;
  if (radio.mode == Mode::resting && radio.locked_on == kNobody) {
    world_.energy.set_radio(node, between_frames);
  }
}

void Air::sleep(int node) {
  rest(node, RadioState::sleep);
  world_.energy.set_windows(node, nullptr, 0);
}

Air::Interference& Air::interference_at(int node, int frequency) {
  auto& elsewhere = radios_[node].elsewhere;
  auto found = std::ranges::find(elsewhere, frequency, &InterferenceElsewhere::frequency);
  if (found == elsewhere.end()) found = std::ranges::find(elsewhere, 0, &Interference::frames);
  if (found == elsewhere.end()) found = elsewhere.emplace(found);
  found->frequency = frequency;
  return *found;
}

void Air::tune(int node, int frequency) {
  Transceiver& radio = radios_[node];
  if (radio.frequency == frequency) return;
  if (receiving(node)) unlock(node);
  const Interference left =
      std::exchange(radio.interference, std::exchange(interference_at(node, frequency), {}));
  if (radio.frequency != kAnyFrequency && left.frames > 0)
    interference_at(node, radio.frequency) = left;
  radio.frequency = static_cast<std::int16_t>(frequency);
}

void Air::doze(int node, const ListenWindows& windows, Time from) {
  rest(node, RadioState::sleep);
  radios_[node].dozes = radios_[node].has_dozed = true;
  world_.energy.set_windows(node, &windows, from, world_.clocks[node]);
}

void Air::wake_by(int node, Time ready, Time hears_from) {
  Transceiver& radio = radios_[node];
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
  return moving_ != nullptr ? moving_->power_mw(from, to, world_.event_queue.now())
                            : channel_.propagation()->power_mw(from, to);
}

std::optional<double> Air::rssi_dbm(int link) const {
  if (last_signals_.empty() || last_signals_[link] == 0) return std::nullopt;
  return 10 * std::log10(last_signals_[link] * (shared_ ? 1 : signal_mw(link)));
}

void Air::set_tx_level(int sender, const PowerLevel* level) {
  const Hardware& hardware = world_.hardware[sender];
  const PowerLevel chosen = level != nullptr ? *level : PowerLevel{hardware.tx_dbm, hardware.tx_mw};
  radios_[sender].tx_level = level;
  world_.energy.set_tx_draw(sender, std::min(chosen.tx_mw, hardware.tx_mw));
  if (channel_.propagation() != nullptr)
    radios_[sender].tx_gain = to_milliwatts(chosen.tx_dbm - hardware.tx_dbm);
}

void Air::find_audience(int sender) {
  const Graph& graph = world_.graph;
  audiences_[sender].clear();
  for (int link = graph.first_link(sender); link < graph.first_link(sender + 1); ++link) {
    double power_mw = signal_mw(link) * radios_[sender].tx_gain;
    if (power_mw == 0) continue;
    if (propagation_ != nullptr)
      power_mw *= propagation_->fade(sender, graph.target(link), radios_[sender].frequency,
                                     world_.event_queue.now());
    audiences_[sender].push_back({graph.target(link), power_mw});
  }
}

// Without signal strengths, exactly those in reach hear a frame.
template <class Visitor>
void Air::for_audience(int sender, Visitor visit) {
  if (moving_ != nullptr) {
    for (const auto& [node, power_mw] : audiences_[sender]) visit(node, power_mw);
    return;
  }
  if (propagation_ != nullptr) {
    const Transceiver& radio = radios_[sender];
    for (const auto& [node, power_mw] : propagation_->audience(sender))
      visit(node, power_mw * radio.tx_gain *
                      propagation_->fade(sender, node, radio.frequency, radio.sending_since));
    return;
  }
  const Graph& graph = world_.graph;
  const bool all_hear = is_mute_.empty();
  for (int link = graph.first_link(sender), end = graph.first_link(sender + 1); link < end;
       ++link) {
    if (all_hear || !is_mute_[link])
      visit(graph.target(link), relative_strengths_.empty() ? 1.0 : relative_strengths_[link]);
  }
}

void Air::transmit(Frame& frame) {
  radios_[frame.sender].frame = &frame;
  frame.frequency = radios_[frame.sender].frequency;
  world_.event_queue.first_after<&Air::finish_transmission>(begin_frame(frame), this, frame.sender);
}

void Air::finish_transmission(int sender) {
  if (radios_[sender].mode == Mode::dead) return;
  Frame& frame = *radios_[sender].frame;
  Places heard;
  end_frame(frame, nullptr, heard);
  for (const int place : heard) {
    const int link = frame.accounting.addressees[place].link;
    radios_[world_.graph.target(link)].user->frame_received(frame,
                                                            {world_.graph.reverse(link), place});
  }
  for (const int node : overheard_by_)
    radios_[node].user->frame_received(frame, {Reception::kOverheard, Reception::kOverheard});
  overheard_by_.clear();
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

void Air::report_transmission(const Frame& frame, Time airtime) const {
  const auto in_words = [&] {
    return fmt::format(
        "{} to {}, {} bytes{}{}", frame.kind_in_words(), world_.name_of(frame.destination),
        frame.bytes,
        frame.frequency == kAnyFrequency ? "" : fmt::format(", channel {}", frame.frequency),
        frame.attempt_in_words());
  };
  world_.events.report(EventKind::transmit, frame.sender, in_words, airtime);
}

void Air::report_arrival(const Frame& frame, int node, std::optional<LossCause> loss) const {
  world_.events.report(loss ? EventKind::lose : EventKind::receive, node, [&] {
    return fmt::format("{} from {}{}{}", frame.kind_in_words(), world_.name_of(frame.sender),
                       loss ? ": " : "", loss ? kLossNames.at(static_cast<int>(*loss)).words : "");
  });
}

void Air::count_loss(int sender, LinkLosses& losses, LossCause cause, int frames) {
  losses.frames[static_cast<int>(cause)] += frames;
  world_.tallies[sender].lost_frames += frames;
  if (cause == LossCause::collision || cause == LossCause::busy)
    world_.tallies[sender].collisions += frames;
}

void Air::count_as_lost(int link, LossCause cause) {
  const int sender = world_.graph.source(link);
  --world_.link_tallies.received(link);
  count_loss(sender, world_.link_tallies.losses(link), cause, 1);
  world_.events.report(EventKind::lose, world_.graph.target(link), [&] {
    return fmt::format("that frame from {}: {}", world_.name_of(sender),
                       kLossNames.at(static_cast<int>(cause)).words);
  });
}

Time Air::begin_frame(const Frame& frame) {
  const int sender = frame.sender;
  const Time now = world_.event_queue.now();
  prefetch_neighbors(frame);
  prefetch_dozing_users(sender);
  world_.tallies.count_frames(sender, now, frame.full_frames_before, frame.bytes);
  world_.tallies[sender].ack_frames += frame.accounting.is_ack;
  if (frame.accounting.traffic_class != TrafficClass::program) {
    Tallies::OfClass& tally = world_.tallies.of_class(frame.accounting.traffic_class);
    tally.frames += 1 + frame.full_frames_before;
    tally.bytes += Tallies::bytes_on_air(frame.full_frames_before, frame.bytes);
  }
  world_.tallies[sender].retry_frames += frame.accounting.is_retry;
  if (pcap_ != nullptr) pcap_->add(now, frame);
  const Time airtime = frame.full_frames_before * ieee802154::airtime(ieee802154::kMaxFrameBytes) +
                       ieee802154::airtime(frame.bytes);
  report_transmission(frame, airtime);

  radios_[sender].mode = Mode::sending;
  radios_[sender].locked_on = kNobody;
  radios_[sender].sending_since = now;
  if (frame.tx_level != radios_[sender].tx_level) set_tx_level(sender, frame.tx_level);
  world_.energy.set_radio(sender, RadioState::tx);
  if (shared_) {
    if (moving_ != nullptr) find_audience(sender);
    for_audience(sender, [&](int node, double power_mw) { signal_rises(frame, node, power_mw); });
  }
  for (const Addressee& addressee : frame.accounting.addressees) {
    const int node = world_.graph.target(addressee.link);
    if (!shared_ && radios_[node].mode == Mode::resting &&
        (moving_ == nullptr || reaches(addressee.link)))
      lock(sender, node, 1);
    if (radios_[node].locked_on == sender) {
      radios_[node].decodes = true;
      if (shared_) misses_[addressee.link] = LossCause::busy;  // it may yet turn to sending
    } else if (shared_ && !frame.accounting.is_for_listeners) {
      misses_[addressee.link] = cause_of_miss(frame, node);
    }
  }
  // The others ask their MAC now, so that nobody's bits are judged in vain.
  for (const int node : just_locked_) {
    Transceiver& radio = radios_[node];
    if (radio.decodes) continue;
    radio.decodes = radio.overhears =
        radio.user->accepts(frame, {Reception::kOverheard, Reception::kOverheard});
  }
  just_locked_.clear();
  return airtime;
}

void Air::end_frame(const Frame& frame, const AddressFilter* filter, Places& heard) {
  const int sender = frame.sender;
  const Frame::Accounting& accounting = frame.accounting;
  prefetch_neighbors(frame);
  const bool complete = radios_[sender].mode == Mode::sending;
  const int frames = 1 + frame.full_frames_before;
  heard.clear();
  for (int place = 0; place < std::ssize(accounting.addressees); ++place) {
    const int link = accounting.addressees[place].link;
    const int node = world_.graph.target(link);
    if (complete && (!accounting.is_for_listeners || radios_[node].locked_on == sender)) {
      const std::optional<LossCause> loss = cause_of_loss(frame, place, filter);
      if (loss) {
        count_loss(sender, world_.link_tallies.losses(link), *loss, frames);
      } else {
        heard.push_back(place);
        world_.link_tallies.received(link) += frames;
        if (!last_signals_.empty())
          last_signals_[link] = shared_ ? radios_[node].signal_mw : radios_[sender].tx_gain;
      }
      report_arrival(frame, node, loss);
    }
    if (!shared_ && radios_[node].locked_on == sender) unlock(node);
  }
  if (!complete) return;
  if (accounting.out_of_reach != kNoAddress) {
    count_loss(sender, world_.link_tallies.losses_without_link(sender, accounting.out_of_reach),
               LossCause::out_of_reach, frames);
    report_arrival(frame, accounting.out_of_reach, LossCause::out_of_reach);
  }
  leave_air(sender);
  radios_[sender].mode = Mode::resting;
  world_.energy.set_radio(sender, radios_[sender].resting_state);
}

void Air::shut_down(int node) {
  if (radios_[node].mode == Mode::sending) leave_air(node);
  overheard_by_.clear();
  if (radios_[node].user != nullptr) radios_[node].user->lose_power();
  radios_[node].mode = Mode::dead;
  radios_[node].locked_on = kNobody;
  radios_[node].dozes = false;
  tell_of_ended_receptions();
}

void Air::restart(int node) {
  Transceiver& radio = radios_[node];
  world_.event_queue.cancel(radio.user);
  set_tx_level(node, nullptr);
  radio = {.interference = radio.interference,
           .frequency = radio.frequency,
           .elsewhere = radio.elsewhere};
}

void Air::leave_air(int sender) {
  if (!shared_) return;
  for_audience(sender, [&](int node, double power_mw) { signal_falls(sender, node, power_mw); });
}

void Air::signal_rises(const Frame& frame, int node, double power_mw) {
  Transceiver& radio = radios_[node];
  const bool wakes = radio.dozes && radio.hears_from <= world_.event_queue.now() &&
                     radio.user->wakes_for(frame.frequency, ieee802154::airtime(frame.bytes));
  if (wakes) tune(node, frame.frequency);
  if (radio.frequency != frame.frequency) {
    interference_at(node, frame.frequency).add(power_mw);
    return;
  }
  const bool listens = wakes || (radio.resting_state != RadioState::sleep &&
                                 radio.hears_from <= world_.event_queue.now());
  const bool receiving = radio.locked_on != kNobody;
  // Of frames that start at the same instant, a receiver picks up the strongest.
  const bool outshines = receiving && signals_differ() && power_mw > radio.signal_mw &&
                         radio.locked_at == world_.event_queue.now();
  if (receiving) {
    close_stretch(node);
    radio.disturbed = true;
    if (!relative_strengths_.empty())
      radio.log_survival += log_capture_chance(radio.signal_mw, power_mw);
  }
  if (listens && (!receiving || outshines) && can_lock(node, power_mw)) {
    lock(frame.sender, node, power_mw);
    if (has_users_) just_locked_.push_back(node);
  }
  radio.interference.add(power_mw);
}

void Air::signal_falls(int sender, int node, double power_mw) {
  Transceiver& radio = radios_[node];
  if (const int frequency = radios_[sender].frequency; radio.frequency != frequency) {
    interference_at(node, frequency).remove(power_mw);
    return;
  }
  if (radio.locked_on == sender) {
    if (radio.overhears && survives_overheard(sender, node)) overheard_by_.push_back(node);
    unlock(node);
    if (radio.has_dozed) ended_receptions_.push_back(node);
  } else if (radio.locked_on != kNobody) {
    close_stretch(node);
  }
  if (radio.interference.power_mw >= radio.carrier_mw) radio.busy_until = world_.event_queue.now();
  radio.interference.remove(power_mw);
}

bool Air::can_lock(int node, double power_mw) const {
  const Transceiver& radio = radios_[node];
  if (radio.mode != Mode::resting) return false;
  if (!relative_strengths_.empty()) return power_mw > radio.interference.power_mw;
  if (propagation_ == nullptr) return radio.interference.frames == 0;
  return power_mw >
         ieee802154::kLockSinr * (radio.interference.power_mw + propagation_->noise_mw(node));
}

void Air::lock(int sender, int node, double power_mw) {
  Transceiver& radio = radios_[node];
  radio.locked_on = sender;
  if (signals_differ()) {
    radio.signal_mw = power_mw;
    radio.log_survival =
        relative_strengths_.empty() ? 0 : log_capture_chance(power_mw, radio.interference.power_mw);
    radio.locked_at = radio.stretch_start = world_.event_queue.now();
  }
  radio.decodes = radio.overhears = false;
  radio.disturbed = radio.interference.frames > 0;
  world_.energy.set_radio(node, RadioState::rx);
}

void Air::unlock(int node) {
  radios_[node].locked_on = kNobody;
  radios_[node].unlocked_at = world_.event_queue.now();
  world_.energy.set_radio(node, radios_[node].resting_state);
}

// Accounts for the bits received since the interference last changed.
void Air::close_stretch(int node) {
  Transceiver& radio = radios_[node];
  if (propagation_ == nullptr || !radio.decodes) return;
  const Time length =
      world_.event_queue.now() - std::exchange(radio.stretch_start, world_.event_queue.now());
  const double interference_mw = std::max(radio.interference.power_mw - radio.signal_mw, 0.0);
  const double sinr = radio.signal_mw / (interference_mw + propagation_->noise_mw(node));
  radio.log_survival += static_cast<double>(length) / ieee802154::kBitTime *
                        ieee802154::tabled_log_bit_survival(sinr);
}

double Air::chance_alone(int link, const Frame& frame) {
  const Time now = world_.event_queue.now();
  const double gain = radios_[frame.sender].tx_gain;
  if (gain == 1) return channel_.delivery(link, frame.bytes, now, frame.frequency);
  return channel_.propagation()->delivery(frame.sender,
                                          {world_.graph.target(link), gain * signal_mw(link)},
                                          frame.bytes, now, frame.frequency);
}

// Of the frame that the node has locked on to.
double Air::chance_amid_others(int node, double alone) {
  if (!radios_[node].disturbed) return alone;
  if (!relative_strengths_.empty()) return alone * std::exp(radios_[node].log_survival);
  if (propagation_ == nullptr) return 0;
  close_stretch(node);
  return std::exp(radios_[node].log_survival);
}

// It has draws of its own, so that overhearing changes no addressee's fate.
bool Air::survives_overheard(int sender, int node) {
  const int link = world_.graph.find_link(sender, node);
  if (link >= 0 && world_.link_faults[link] > 0) return false;
  const Frame& frame = *radios_[sender].frame;
  // Without a link there are signal strengths, which say it all.
  radios_[node].disturbed |= link < 0;
  const double alone = link < 0 ? 0 : chance_alone(link, frame);
  return overheard_losses_.uniform() < chance_amid_others(node, alone);
}

// The node has not locked on to this frame, which begins now.
LossCause Air::cause_of_miss(const Frame& frame, int node) const {
  const Transceiver& radio = radios_[node];
  if (radio.mode != Mode::resting)
    return radio.mode == Mode::dead ? LossCause::off : LossCause::busy;
  if (radio.user != nullptr) {
    if (const std::optional<LossCause> of_mac = radio.user->cause_of_miss(frame)) return *of_mac;
  }
  if (radio.locked_on == kNobody && radio.resting_state == RadioState::sleep)
    return LossCause::asleep;
  const bool could_hear =
      radio.frequency == frame.frequency && radio.hears_from <= world_.event_queue.now();
  return could_hear ? LossCause::collision : LossCause::busy;
}

std::optional<LossCause> Air::cause_of_loss(const Frame& frame, int place,
                                            const AddressFilter* filter) {
  const int sender = frame.sender;
  const int link = frame.accounting.addressees[place].link;
  const int node = world_.graph.target(link);
  Transceiver& radio = radios_[node];
  if (radio.mode == Mode::dead) return LossCause::off;
  if (world_.event_queue.now() >= world_.first_fault && world_.link_faults[link] > 0)
    return LossCause::link_down;
  if (filter == nullptr && has_users_) filter = radio.user;
  if (filter != nullptr && !filter->accepts(frame, {world_.graph.reverse(link), place}))
    return LossCause::ignored;

  double alone = 1;
  std::uint64_t number = 0;
  if (!frames_by_link_.empty()) {
    alone = chance_alone(link, frame);
    number = frames_by_link_[link]++;
  }
  const double amid_others = radio.locked_on == sender ? chance_amid_others(node, alone) : 0;
  if (amid_others == 1) return {};

  const double draw = losses_.uniform_at(link, number);
  if (draw < amid_others) return {};
  // A collision is a loss that would not have happened on a quiet channel.
  if (draw >= alone) return LossCause::channel;
  if (radio.locked_on == sender) return LossCause::collision;
  // A stronger frame that began at the same instant has taken its place.
  if (radio.locked_at == radios_[sender].sending_since && signals_differ() &&
      radio.frequency == frame.frequency)
    return LossCause::collision;
  return misses_[link];
}

void Air::sense_carrier(int node, double above_sensitivity_db) {
  if (propagation_ == nullptr) return;
  radios_[node].carrier_mw =
      propagation_->sensitivity_mw(node) * to_milliwatts(above_sensitivity_db);
}

bool Air::clear_since(int node, Time time) const {
  const Transceiver& radio = radios_[node];
  return radio.locked_on == kNobody && radio.interference.power_mw < radio.carrier_mw &&
         radio.busy_until <= time;
}

}  // namespace wsnsim
