#include "wsnsim/sim/energy/energy_meter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wsnsim {

Time StateTimes::life() const { return std::reduce(radio.begin(), radio.end()); }

ByState StateTimes::seconds() const {
  using enum RadioState;
  return {.tx = to_seconds(in(tx)),
          .rx = to_seconds(in(rx)),
          .listen = to_seconds(in(idle) + in(waking) + in(listen)),
          .sleep = to_seconds(in(sleep)),
          .cpu = to_seconds(cpu_alone + in(waking) + in(listen) + in(rx) + in(tx))};
}

ByState StateTimes::joules(const Hardware& hardware) const {
  const ByState time_s = seconds();
  const double listening_s = to_seconds(in(RadioState::idle) + in(RadioState::listen));
  const double waking_s = to_seconds(in(RadioState::waking));
  return {.tx = time_s.tx * hardware.tx_mw * 1e-3,
          .rx = time_s.rx * hardware.rx_mw * 1e-3,
          .listen = (listening_s * hardware.rx_mw + waking_s * hardware.wake_mw) * 1e-3,
          .sleep = time_s.sleep * hardware.sleep_mw * 1e-3,
          .cpu = time_s.cpu * hardware.cpu_mw * 1e-3};
}

EnergyMeter::EnergyMeter(Agenda& agenda, std::span<const Hardware> hardware,
                         std::function<void(int)> on_empty)
    : agenda_(agenda),
      hardware_(hardware),
      on_empty_(std::move(on_empty)),
      accounts_(hardware.size()) {
  // Most runs end long before any battery could, and so never pay for watching them.
  for (int node = 0; node < std::ssize(hardware); ++node) {
    const Hardware& figures = hardware[node];
    const double peak_mw =
        std::max({figures.tx_mw, figures.rx_mw, figures.sleep_mw, figures.wake_mw}) +
        figures.cpu_mw;
    network_peak_w_ += peak_mw * 1e-3;
    safe_until_ = std::min(safe_until_, time_left(node, peak_mw));
  }
  agenda_.in_background<&EnergyMeter::watch_batteries>(safe_until_, this, 0);
}

void EnergyMeter::wake_by(int node, Time ready) {
  Account& account = accounts_[node];
  if (account.dead || account.radio != RadioState::sleep) return;
  close_interval(account);
  account.radio = RadioState::listen;
  account.asleep_until = ready - from_seconds(hardware_[node].wake_s);
  account.waking_until = ready;
  account.rising = account.asleep_until >= agenda_.now();
  if (account.running_low) schedule_check(node);
}

void EnergyMeter::book_rise(Account& account) const {
  book(account, RadioState::sleep, std::clamp(account.asleep_until, account.since, agenda_.now()));
  book(account, RadioState::waking, std::clamp(account.waking_until, account.since, agenda_.now()));
}

std::pair<RadioState, Time> EnergyMeter::phase(const Account& account) const {
  if (!account.rising || agenda_.now() >= account.waking_until) return {account.radio, kNever};
  if (agenda_.now() < account.asleep_until) return {RadioState::sleep, account.asleep_until};
  return {RadioState::waking, account.waking_until};
}

void EnergyMeter::set_computing(int node, bool computing) {
  Account& account = accounts_[node];
  if (account.dead) return;
  close_interval(account);
  account.computing = computing;
  if (account.running_low) schedule_check(node);
}

void EnergyMeter::close(int node) {
  close_interval(accounts_[node]);
  accounts_[node].dead = true;
}

StateTimes EnergyMeter::times(int node) const {
  Account account = accounts_[node];
  if (!account.dead) close_interval(account);
  return account.times;
}

double EnergyMeter::network_spent_j() const {
  double total_j = 0;
  for (int node = 0; node < std::ssize(accounts_); ++node) total_j += spent_j(node);
  return total_j;
}

Time EnergyMeter::time_left(int node, double draw_mw) const {
  // The margin keeps rounding from overdrawing the battery.
  const double left_j = hardware_[node].battery_j * (1 - 1e-14) - spent_j(node);
  if (draw_mw == 0) return kNever;
  const double left = std::floor(left_j / (draw_mw * 1e-3) * kSecond);
  return static_cast<Time>(std::clamp(left, 0.0, static_cast<double>(kNever)));
}

Time EnergyMeter::time_left(int node) const {
  const Account& account = accounts_[node];
  const Hardware& figures = hardware_[node];
  const std::array radio_mw{figures.sleep_mw, figures.rx_mw, figures.wake_mw,
                            figures.rx_mw,    figures.rx_mw, figures.tx_mw};
  const RadioState state = phase(account).first;
  const bool cpu_awake = account.computing || state >= RadioState::waking;
  return time_left(node, radio_mw[static_cast<int>(state)] + (cpu_awake ? figures.cpu_mw : 0));
}

void EnergyMeter::watch_batteries(int) {
  for (int node = 0; node < std::ssize(accounts_); ++node) {
    accounts_[node].running_low = std::isfinite(hardware_[node].battery_j);
    if (accounts_[node].running_low && alive(node)) schedule_check(node);
  }
}

// A check that is already due sooner will look again, so most changes of state add no event.
void EnergyMeter::schedule_check(int node) {
  const Time left = std::min(time_left(node), phase(accounts_[node]).second - agenda_.now());
  if (agenda_.now() + left >= accounts_[node].check_at) return;
  accounts_[node].check_at = agenda_.now() + left;
  agenda_.in_background<&EnergyMeter::check>(left, this, node);
}

void EnergyMeter::check(int node) {
  Account& account = accounts_[node];
  if (account.dead || account.check_at != agenda_.now()) return;
  account.check_at = kNever;
  if (time_left(node) == 0) {
    on_empty_(node);
  } else {
    schedule_check(node);
  }
}

}  // namespace wsnsim
