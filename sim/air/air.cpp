#include "wsnsim/sim/air/air.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "wsnsim/sim/radio/ieee802154.hpp"

namespace wsnsim {

Air::Air(World& world, Channel& channel, const Random& losses, bool shared)
    : world_(world),
      channel_(channel),
      propagation_(shared ? channel.propagation() : nullptr),
      losses_(losses),
      shared_(shared),
      radios_(world.graph.nodes()),
      frames_by_link_(channel.lossless() ? 0 : world.graph.links()) {}

void Air::rest(int node, RadioState sleep_or_listen) {
  Radio& radio = radios_[node];
  radio.resting_state = sleep_or_listen;
  if (radio.mode == Mode::resting && radio.locked_on == kNobody) {
    world_.energy.set_radio(node, sleep_or_listen);
  }
}

void Air::turn_around(int node) {
  radios_[node].mode = Mode::turning;
  radios_[node].locked_on = kNobody;
  world_.energy.set_radio(node, RadioState::listen);
}

// Without signal strengths, exactly the neighbours hear a frame, all equally well.
template <class Visitor>
void Air::for_audience(int sender, Visitor visit) {
  if (propagation_ != nullptr) {
    for (const auto& [node, power_mw] : propagation_->audience(sender)) visit(node, power_mw);
  } else {
    for (const int node : world_.graph.neighbors(sender)) visit(node, 1.0);
  }
}

void Air::begin_frame(int sender, std::span<const Addressee> addressees) {
  radios_[sender].mode = Mode::sending;
  radios_[sender].locked_on = kNobody;
  world_.energy.set_radio(sender, RadioState::tx);
  if (shared_) {
    for_audience(sender, [&](int node, double power_mw) { signal_rises(sender, node, power_mw); });
  }
  for (const Addressee& addressee : addressees) {
    const int node = world_.graph.target(addressee.link);
    if (!shared_ && radios_[node].mode == Mode::resting) lock(sender, node, 1);
    if (radios_[node].locked_on == sender) radios_[node].addressed = true;
  }
}

void Air::end_frame(int sender, int frame_bytes, std::span<Addressee> addressees) {
  const bool complete = radios_[sender].mode == Mode::sending;
  for (Addressee& addressee : addressees) {
    addressee.heard = complete && survives(sender, addressee.link, frame_bytes);
    if (complete && !addressee.heard) ++world_.tallies[sender].lost_frames;
    const int node = world_.graph.target(addressee.link);
    if (!shared_ && radios_[node].locked_on == sender) unlock(node);
  }
  if (!complete) return;
  leave_air(sender);
  radios_[sender].mode = Mode::resting;
  world_.energy.set_radio(sender, radios_[sender].resting_state);
}

void Air::shut_down(int node) {
  if (radios_[node].mode == Mode::sending) leave_air(node);
  radios_[node].mode = Mode::dead;
  radios_[node].locked_on = kNobody;
}

void Air::leave_air(int sender) {
  if (!shared_) return;
  for_audience(sender, [&](int node, double power_mw) { signal_falls(sender, node, power_mw); });
}

void Air::signal_rises(int sender, int node, double power_mw) {
  Radio& radio = radios_[node];
  const bool receiving = radio.locked_on != kNobody;
  // Of frames that start at the same instant, a receiver picks up the strongest.
  const bool outshines =
      receiving && power_mw > radio.signal_mw && radio.locked_at == world_.agenda.now();
  if (receiving) {
    close_stretch(node);
    radio.disturbed = true;
  }
  if ((!receiving || outshines) && can_lock(node, power_mw)) lock(sender, node, power_mw);
  radio.power_mw += power_mw;
  ++radio.frames_on_air;
}

void Air::signal_falls(int sender, int node, double power_mw) {
  Radio& radio = radios_[node];
  if (radio.locked_on == sender) {
    unlock(node);
  } else if (radio.locked_on != kNobody) {
    close_stretch(node);
  }
  if (radio.power_mw >= radio.carrier_mw) radio.busy_until = world_.agenda.now();
  radio.power_mw = --radio.frames_on_air == 0 ? 0 : radio.power_mw - power_mw;
}

bool Air::can_lock(int node, double power_mw) const {
  const Radio& radio = radios_[node];
  if (radio.mode != Mode::resting || radio.resting_state == RadioState::sleep) return false;
  if (propagation_ == nullptr) return radio.frames_on_air == 0;
  return power_mw > ieee802154::kLockSinr * (radio.power_mw + propagation_->noise_mw(node));
}

void Air::lock(int sender, int node, double power_mw) {
  Radio& radio = radios_[node];
  radio.locked_on = sender;
  radio.signal_mw = power_mw;
  radio.log_survival = 0;
  radio.locked_at = radio.stretch_start = world_.agenda.now();
  radio.addressed = false;
  radio.disturbed = radio.frames_on_air > 0;
  world_.energy.set_radio(node, RadioState::rx);
}

void Air::unlock(int node) {
  radios_[node].locked_on = kNobody;
  world_.energy.set_radio(node, radios_[node].resting_state);
}

// Accounts for the bits received since the interference last changed.
void Air::close_stretch(int node) {
  Radio& radio = radios_[node];
  if (propagation_ == nullptr || !radio.addressed) return;
  const Time length = world_.agenda.now() - std::exchange(radio.stretch_start, world_.agenda.now());
  const double interference_mw = std::max(radio.power_mw - radio.signal_mw, 0.0);
  const double sinr = radio.signal_mw / (interference_mw + propagation_->noise_mw(node));
  radio.log_survival +=
      static_cast<double>(length) / ieee802154::kBitTime * ieee802154::log_bit_survival(sinr);
}

bool Air::survives(int sender, int link, int frame_bytes) {
  const int node = world_.graph.target(link);
  Radio& radio = radios_[node];
  if (radio.mode == Mode::dead || world_.link_faults[link] > 0 ||
      world_.link_use[world_.graph.reverse(link)] == LinkUse::given_up) {
    return false;
  }

  double alone = 1;
  std::uint64_t frame = 0;
  if (!frames_by_link_.empty()) {
    alone = channel_.delivery(link, frame_bytes, world_.agenda.now());
    frame = frames_by_link_[link]++;
  }
  double amid_others = alone;
  if (radio.locked_on != sender || (radio.disturbed && propagation_ == nullptr)) {
    amid_others = 0;
  } else if (radio.disturbed) {
    close_stretch(node);
    amid_others = std::exp(radio.log_survival);
  }
  if (amid_others == 1) return true;

  const double luck = losses_.uniform_at(link, frame);
  if (luck < amid_others) return true;
  // A collision is a loss that would not have happened on a quiet channel.
  if (luck < alone) ++world_.tallies[sender].collisions;
  return false;
}

void Air::sense_carrier(double above_sensitivity_db) {
  if (propagation_ == nullptr) return;
  for (int node = 0; node < std::ssize(radios_); ++node) {
    radios_[node].carrier_mw =
        propagation_->sensitivity_mw(node) * to_milliwatts(above_sensitivity_db);
  }
}

bool Air::clear_since(int node, Time time) const {
  const Radio& radio = radios_[node];
  return radio.locked_on == kNobody && radio.power_mw < radio.carrier_mw &&
         radio.busy_until <= time;
}

}  // namespace wsnsim
