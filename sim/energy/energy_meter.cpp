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
          .listen = (listening_s * hardware.rx_mw + waking_s * hardware.standby_mw()) * 1e-3,
          .sleep = time_s.sleep * hardware.sleep_mw * 1e-3,
          .cpu = time_s.cpu * hardware.cpu_mw * 1e-3};
}

EnergyMeter::EnergyMeter(EventQueue& event_queue, std::span<const Hardware> hardware)
    : event_queue_(event_queue), hardware_(hardware), accounts_(hardware.size()) {
  for (const Hardware& mote : hardware)
    wake_times_.push_back({from_seconds(mote.wake_s), from_seconds(mote.driver.settle_s)});
}

void EnergyMeter::wake_by(int node, Time ready) {
  if (accounts_[node].radio != RadioState::sleep) return;
  const bool has_time = ready - wake_times_[node].wake >= event_queue_.now();
  pause_until(node, has_time ? ready : event_queue_.now());
}

void EnergyMeter::pause_until(int node, Time ready) {
  Account& account = accounts_[node];
  if (account.is_stopped) return;
  settle(node);
  account.radio = RadioState::listen;
  account.rising = ready > event_queue_.now();
  account.asleep_until = ready - wake_times_[node].wake;
  account.waking_until = ready - wake_times_[node].settle;
  if (account.is_reported) listener_->draw_changed(node);
}

void EnergyMeter::set_windows(int node, const ListenWindows* windows, Time from, Clock clock) {
  Account& account = accounts_[node];
  if (account.is_stopped) return;
  settle(node);
  account.windows = windows;
  account.windows_from = from;
  account.clock = clock;
  if (account.is_reported) listener_->draw_changed(node);
}

// Accounts for them as if they came first, and leaves the rest of the interval to count as sleep.
void EnergyMeter::account_for_windows(Account& account, Time until) {
  const Time from = std::max(account.since, account.windows_from);
  if (until <= from) return;
  const auto start = account.windows->before(account.clock.reading_at(from));
  const auto end = account.windows->before(account.clock.reading_at(until));
  account_for(account, RadioState::waking,
              std::min(until, account.since + end.waking - start.waking));
  account_for(account, RadioState::listen,
              std::min(until, account.since + end.listening - start.listening));
}

void EnergyMeter::account_for_waking(Account& account) const {
  account_for(account, RadioState::sleep,
              std::clamp(account.asleep_until, account.since, event_queue_.now()));
  account_for(account, RadioState::waking,
              std::clamp(account.waking_until, account.since, event_queue_.now()));
}

void EnergyMeter::watch(StateWatcher* watcher) {
  for (int node = 0; watcher_ != nullptr && node < std::ssize(accounts_); ++node) {
    if (is_running(node)) tell_watcher(node);
  }
  watcher_ = watcher;
}

// The open interval in the order in which it happened. The accounts keep only its sums.
void EnergyMeter::tell_watcher(int node) const {
  const Account& account = accounts_[node];
  const auto end = [&] { return std::min(event_queue_.now(), watcher_->window().second); };
  Time told = std::max(account.since, watcher_->window().first);
  const auto tell = [&](RadioState state, Time until) {
    until = std::min(until, end());
    if (until > told) watcher_->see_state(node, state, std::exchange(told, until), until);
  };
  if (account.rising) {
    tell(RadioState::sleep, account.asleep_until);
    tell(RadioState::waking, account.waking_until);
  }
  if (account.dozes()) {
    const Clock& clock = account.clock;
    tell(RadioState::sleep, account.windows_from);
    while (told < end()) {
      const auto next = account.windows->next(clock.reading_at(told), clock.reading_at(end()));
      if (!next) break;
      tell(RadioState::sleep, clock.time_of(next->waking_from));
      tell(RadioState::waking, clock.time_of(next->listening_from));
      tell(RadioState::listen, std::max(told + 1, clock.time_of(next->until)));
    }
  }
  tell(account.radio, kNever);
}

std::pair<RadioState, Time> EnergyMeter::phase(const Account& account) const {
  if (!account.rising || event_queue_.now() >= account.waking_until) return {account.radio, kNever};
  if (event_queue_.now() < account.asleep_until) return {RadioState::sleep, account.asleep_until};
  return {RadioState::waking, account.waking_until};
}

void EnergyMeter::set_computing(int node, bool computing) {
  Account& account = accounts_[node];
  if (account.is_stopped) return;
  settle(node);
  account.computing = computing;
  if (account.is_reported) listener_->draw_changed(node);
}

void EnergyMeter::set_tx_draw(int node, double tx_mw) {
  if (tx_draws_.empty() && tx_mw == hardware_[node].tx_mw) return;
  while (tx_draws_.size() < hardware_.size())
    tx_draws_.push_back({hardware_[tx_draws_.size()].tx_mw});
  tx_draws_[node] = {tx_mw, times(node).in(RadioState::tx), joules(node).tx};
}

void EnergyMeter::charge(int node, double Charges::* part, double joules) {
  charges_.resize(accounts_.size());
  charges_[node].*part += joules;
  network_charges_j_ += joules;
}

ByState EnergyMeter::joules_of(int node, const StateTimes& times) const {
  ByState parts = times.joules(hardware_[node]);
  if (tx_draws_.empty()) return parts;
  const TxDraw& draw = tx_draws_[node];
  parts.tx = draw.before_j + to_seconds(times.in(RadioState::tx)-draw.before) * draw.mw * 1e-3;
  return parts;
}

double EnergyMeter::total_j(int node, const StateTimes& times) const {
  const auto [sensor_j, declared_j] = charges(node);
  return joules_of(node, times).total() + sensor_j + declared_j;
}

void EnergyMeter::stop(int node) {
  settle(node);
  accounts_[node].is_stopped = true;
}

void EnergyMeter::start(int node) {
  Account& account = accounts_[node];
  account = {
      .since = event_queue_.now(), .is_reported = account.is_reported, .times = account.times};
  if (account.is_reported) listener_->draw_changed(node);
}

StateTimes EnergyMeter::times(int node) const {
  Account account = accounts_[node];
  if (!account.is_stopped) close_interval(account);
  return account.times;
}

double EnergyMeter::network_spent_j() const {
  double sum_j = 0;
  for (int node = 0; node < std::ssize(accounts_); ++node) sum_j += spent_j(node);
  return sum_j;
}

EnergyMeter::Draw EnergyMeter::present_draw(int node) const {
  const Account& account = accounts_[node];
  const Hardware& figures = hardware_[node];
  const auto [state, until] = phase(account);
  if (account.dozes()) return {figures.peak_mw(), until};
  const std::array radio_mw{figures.sleep_mw, figures.rx_mw, figures.standby_mw(),
                            figures.rx_mw,    figures.rx_mw, figures.tx_mw};
  const bool cpu_awake = account.computing || state >= RadioState::waking;
  return {radio_mw[static_cast<int>(state)] + (cpu_awake ? figures.cpu_mw : 0), until};
}

double EnergyMeter::spent_j_after_dozing(int node, Time span) const {
  Account account = accounts_[node];
  account_for_windows(account, event_queue_.now() + span);
  account_for(account, RadioState::sleep, event_queue_.now() + span);
  return total_j(node, account.times);
}

}  // namespace wsnsim
