#include "wsnsim/sim/energy/energy_meter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace wsnsim {
namespace {

// The margin keeps rounding from overdrawing the battery.
double usable_j(const Hardware& hardware) { return hardware.battery_j * (1 - 1e-14); }

double peak_mw(const Hardware& figures) {
  return std::max({figures.tx_mw, figures.rx_mw, figures.sleep_mw, figures.standby_mw()}) +
         figures.cpu_mw;
}

}  // namespace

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

EnergyMeter::EnergyMeter(Agenda& agenda, std::span<const Hardware> hardware,
                         std::function<void(int, bool)> on_charge)
    : agenda_(agenda),
      hardware_(hardware),
      on_charge_(std::move(on_charge)),
      accounts_(hardware.size()) {
  // Most runs end long before any battery could, and so never pay for watching them.
  for (int node = 0; node < std::ssize(hardware); ++node) {
    network_peak_w_ += peak_mw(hardware[node]) * 1e-3;
    safe_until_ = std::min(safe_until_, time_left(node, peak_mw(hardware[node])));
    if (!harvests(node)) continue;
    stores_.resize(hardware.size());
    stores_[node].emplace(hardware[node].harvester, hardware[node].battery_j);
    accounts_[node].running_low = true;
    agenda_.in_background<&EnergyMeter::check_store>(0, this, node);
  }
  agenda_.in_background<&EnergyMeter::watch_batteries>(safe_until_, this, 0);
}

void EnergyMeter::wake_by(int node, Time ready) {
  if (accounts_[node].radio != RadioState::sleep) return;
  const bool has_time = ready - from_seconds(hardware_[node].wake_s) >= agenda_.now();
  pause_until(node, has_time ? ready : agenda_.now());
}

void EnergyMeter::pause_until(int node, Time ready) {
  Account& account = accounts_[node];
  if (account.dead) return;
  settle(node);
  account.radio = RadioState::listen;
  account.rising = ready > agenda_.now();
  account.asleep_until = ready - from_seconds(hardware_[node].wake_s);
  account.waking_until = ready - from_seconds(hardware_[node].driver.settle_s);
  if (account.running_low) schedule_check(node);
}

void EnergyMeter::set_windows(int node, const ListenWindows* windows, Time from, Clock clock) {
  Account& account = accounts_[node];
  if (account.dead) return;
  settle(node);
  account.windows = windows;
  account.windows_from = from;
  account.clock = clock;
  if (account.running_low) schedule_check(node);
}

// Books them as if they came first, and leaves the rest of the interval to be booked as sleep.
void EnergyMeter::book_windows(Account& account, Time until) {
  const Time from = std::max(account.since, account.windows_from);
  if (until <= from) return;
  const auto start = account.windows->before(account.clock.reading_at(from));
  const auto end = account.windows->before(account.clock.reading_at(until));
  book(account, RadioState::waking, std::min(until, account.since + end.waking - start.waking));
  book(account, RadioState::listen,
       std::min(until, account.since + end.listening - start.listening));
}

void EnergyMeter::book_rise(Account& account) const {
  book(account, RadioState::sleep, std::clamp(account.asleep_until, account.since, agenda_.now()));
  book(account, RadioState::waking, std::clamp(account.waking_until, account.since, agenda_.now()));
}

void EnergyMeter::watch(StateWatcher* watcher) {
  for (int node = 0; watcher_ != nullptr && node < std::ssize(accounts_); ++node) {
    if (alive(node)) tell_watcher(node);
  }
  watcher_ = watcher;
}

// The open interval in the order in which it happened. The books keep only its sums.
void EnergyMeter::tell_watcher(int node) const {
  const Account& account = accounts_[node];
  const auto end = [&] { return std::min(agenda_.now(), watcher_->window().second); };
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
  if (!account.rising || agenda_.now() >= account.waking_until) return {account.radio, kNever};
  if (agenda_.now() < account.asleep_until) return {RadioState::sleep, account.asleep_until};
  return {RadioState::waking, account.waking_until};
}

void EnergyMeter::set_computing(int node, bool computing) {
  Account& account = accounts_[node];
  if (account.dead) return;
  settle(node);
  account.computing = computing;
  if (account.running_low) schedule_check(node);
}

void EnergyMeter::close(int node) {
  settle(node);
  accounts_[node].dead = true;
  if (harvests(node)) stores_[node] = store(node);
}

void EnergyMeter::reopen(int node) {
  Account& account = accounts_[node];
  if (harvests(node)) stores_[node] = store(node);
  account = {.since = agenda_.now(), .running_low = account.running_low, .times = account.times};
  ++reopenings_;
  if (account.running_low) schedule_check(node);
}

std::optional<EnergyStore> EnergyMeter::store(int node) const {
  if (!harvests(node)) return std::nullopt;
  std::optional<EnergyStore> present = stores_[node];
  present->settle(agenda_.now(), spent_j(node));
  return present;
}

double EnergyMeter::left_j(int node) const {
  return harvests(node) ? store(node)->level_j() : hardware_[node].battery_j - spent_j(node);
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
  const double left_j = usable_j(hardware_[node]) - spent_j(node);
  if (draw_mw == 0) return kNever;
  const double left = std::floor(left_j / (draw_mw * 1e-3) * kSecond);
  return static_cast<Time>(std::clamp(left, 0.0, static_cast<double>(kNever)));
}

Time EnergyMeter::time_left(int node) const {
  const Account& account = accounts_[node];
  const Hardware& figures = hardware_[node];
  if (account.dozes()) return time_left(node, peak_mw(figures));
  const std::array radio_mw{figures.sleep_mw, figures.rx_mw, figures.standby_mw(),
                            figures.rx_mw,    figures.rx_mw, figures.tx_mw};
  const RadioState state = phase(account).first;
  const bool cpu_awake = account.computing || state >= RadioState::waking;
  return time_left(node, radio_mw[static_cast<int>(state)] + (cpu_awake ? figures.cpu_mw : 0));
}

Time EnergyMeter::time_left_dozing(int node) const {
  const auto can_pay = [&](Time span) {
    Account account = accounts_[node];
    book_windows(account, agenda_.now() + span);
    book(account, RadioState::sleep, agenda_.now() + span);
    return account.times.joules(hardware_[node]).total() <= usable_j(hardware_[node]);
  };
  Time least = 0;
  for (Time most = kNever - agenda_.now(); least < most;) {
    const Time middle = most - (most - least) / 2;
    if (can_pay(middle)) {
      least = middle;
    } else {
      most = middle - 1;
    }
  }
  return least;
}

void EnergyMeter::watch_batteries(int) {
  for (int node = 0; node < std::ssize(accounts_); ++node) {
    accounts_[node].running_low = std::isfinite(hardware_[node].battery_j);
    if (accounts_[node].running_low && alive(node)) schedule_check(node);
  }
}

void EnergyMeter::schedule_check(int node) {
  if (accounts_[node].check_is_early) {
    accounts_[node].is_busy = true;
  } else if (harvests(node)) {
    stores_[node]->settle(agenda_.now(), spent_j(node));
  } else if (!check_early(node)) {
    check_at_present_draw(node);
  }
}

// Before even its highest draw could empty the battery, so no change of state needs a look until
// then. False if that is too soon to be worth it.
bool EnergyMeter::check_early(int node) {
  const Time safe = time_left(node, peak_mw(hardware_[node])) - kSecond;
  if (safe < kSecond) return false;
  accounts_[node].check_is_early = true;
  check_within(node, safe);
  return true;
}

void EnergyMeter::check_at_present_draw(int node) {
  check_within(node, std::min(time_left(node), phase(accounts_[node]).second - agenda_.now()));
}

// A check that is already due sooner will look again, so most changes of state add no event.
void EnergyMeter::check_within(int node, Time span) {
  if (agenda_.now() + span >= accounts_[node].check_at) return;
  accounts_[node].check_at = agenda_.now() + span;
  agenda_.in_background<&EnergyMeter::check>(span, this, node);
}

void EnergyMeter::check(int node) {
  Account& account = accounts_[node];
  if (account.dead || account.check_at != agenda_.now()) return;
  account.check_at = kNever;
  account.check_is_early = false;
  // A node that only sleeps would need ever more early checks.
  if (std::exchange(account.is_busy, false) && check_early(node)) return;
  const Time left = account.dozes() ? time_left_dozing(node) : time_left(node);
  if (left == 0) {
    on_charge_(node, false);
  } else if (account.dozes()) {
    check_within(node, left);
  } else {
    check_at_present_draw(node);
  }
}

// Looks again at the earliest time at which the node could run empty or start again.
void EnergyMeter::check_store(int node) {
  constexpr Time kReserve = 100 * kMicrosecond;
  EnergyStore& own = *stores_[node];
  own.settle(agenda_.now(), spent_j(node));
  const double peak_w = peak_mw(hardware_[node]) * 1e-3;
  const double missing_j = hardware_[node].harvester.restart_j - own.level_j();
  const Time safe = peak_w > 0 ? from_seconds(own.level_j() / peak_w) : kNever;
  bool& is_empty = accounts_[node].is_empty;
  if (is_empty ? missing_j <= 0 && safe > kReserve : safe <= kReserve) {
    is_empty = !is_empty;
    on_charge_(node, !is_empty);
  }
  Time wait = safe - kReserve / 2;
  if (is_empty) {
    const double needed_j = std::max(missing_j, 2 * peak_w * to_seconds(kReserve) - own.level_j());
    wait = own.income_mw() > 0 ? from_seconds(needed_j / (own.income_mw() * 1e-3)) + 1 : kNever;
  }
  agenda_.in_background<&EnergyMeter::check_store>(
      std::min(wait, own.next_change() - agenda_.now()), this, node);
}

}  // namespace wsnsim
