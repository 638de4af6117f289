// How long each node has spent in each power state, and so what is left in its battery.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "wsnsim/sim/core/agenda.hpp"
#include "wsnsim/sim/core/clock.hpp"
#include "wsnsim/sim/energy/listen_windows.hpp"
#include "wsnsim/sim/outcome.hpp"

namespace wsnsim {

// From `waking` on, the processor is awake to drive the radio. An `idle` radio listens with no end
// in view, so the processor sleeps until a frame interrupts it. A `waking` radio has its crystal on
// and its receiver off.
enum class RadioState : std::uint8_t { sleep, idle, waking, listen, rx, tx };

struct StateTimes {
  std::array<Time, 6> radio{};  // by RadioState; they add up to the node's life
  Time cpu_alone = 0;           // computing while the radio does not keep the processor awake

  Time in(RadioState state) const { return radio[static_cast<int>(state)]; }
  Time life() const;
  ByState seconds() const;  // waking and idling count as listening
  ByState joules(const Hardware& hardware) const;
  Time on() const { return life() - in(RadioState::sleep)-in(RadioState::waking); }
};

// Is told what each radio did, some time afterwards.
class StateWatcher {
 public:
  virtual ~StateWatcher() = default;
  virtual std::pair<Time, Time> window() const = 0;  // it needs nothing beyond this
  virtual void see_state(int node, RadioState state, Time from, Time until) = 0;
};

class EnergyMeter {
 public:
  // Calls `on_charge(node, false)` at the last nanosecond that a battery can pay for, or up to
  // 100 µs of its highest draw before if it harvests. It calls it with true when such a one can
  // start again.
  EnergyMeter(Agenda& agenda, std::span<const Hardware> hardware,
              std::function<void(int node, bool has_charge)> on_charge);

  void set_radio(int node, RadioState state) {
    Account& account = accounts_[node];
    if (account.dead || account.radio == state) return;
    settle(node);
    account.radio = state;
    account.rising = false;
    if (account.running_low) schedule_check(node);
  }
  // A sleeping radio is to listen from `ready` on. It wakes just in time. If the time is too short
  // for that, it stays on.
  void wake_by(int node, Time ready);
  // The same from any state. If the time is short, only its receiver is off until then.
  void pause_until(int node, Time ready);
  // Whenever the radio sleeps after `from`, it keeps these windows, which may be null, by this
  // clock.
  void set_windows(int node, const ListenWindows* windows, Time from, Clock clock = {});
  bool keeps_windows(int node) const { return accounts_[node].windows != nullptr; }
  void set_computing(int node, bool computing);
  void close(int node);   // the node is off and draws no more
  void reopen(int node);  // with its radio asleep

  // The one before is told all up to now.
  void watch(StateWatcher* watcher);

  const void* address_of(int node) const { return &accounts_[node]; }  // to prefetch
  bool alive(int node) const { return !accounts_[node].dead; }
  StateTimes times(int node) const;
  double spent_j(int node) const { return times(node).joules(hardware_[node]).total(); }
  double left_j(int node) const;
  std::optional<EnergyStore> store(int node) const;  // of a node that harvests, as of now
  bool any_harvests() const { return !stores_.empty(); }
  std::int64_t reopenings() const { return reopenings_; }
  double network_spent_j() const;
  double network_peak_w() const { return network_peak_w_; }
  // No battery empties before this time, whatever the nodes do.
  Time safe_until() const { return safe_until_; }

 private:
  struct alignas(64) Account {
    Time since = 0;
    RadioState radio = RadioState::sleep;
    bool rising = false;  // it reaches that state by way of the two times below
    bool computing = false;
    bool running_low = false;
    bool dead = false;
    bool is_empty = false;
    bool check_is_early = false;
    bool is_busy = false;  // it has changed state since that check was set
    const ListenWindows* windows = nullptr;
    StateTimes times;
    Time asleep_until = 0;
    Time waking_until = 0;
    Time check_at = kNever;
    Time windows_from = 0;
    Clock clock{};

    bool dozes() const { return windows != nullptr && radio == RadioState::sleep; }
  };

  static void book(Account& account, RadioState state, Time until) {
    const Time interval = until - std::exchange(account.since, until);
    account.times.radio[static_cast<int>(state)] += interval;
    if (account.computing && state < RadioState::waking) account.times.cpu_alone += interval;
  }
  void close_interval(Account& account) const {
    if (account.rising) book_rise(account);
    if (account.dozes()) book_windows(account, agenda_.now());
    book(account, account.radio, agenda_.now());
  }
  void settle(int node) {
    if (watcher_ != nullptr) tell_watcher(node);
    close_interval(accounts_[node]);
  }
  void tell_watcher(int node) const;
  static void book_windows(Account& account, Time until);
  void book_rise(Account& account) const;
  // The radio's state now, and until when it lasts if nothing is changed.
  std::pair<RadioState, Time> phase(const Account& account) const;
  Time time_left(int node, double draw_mw) const;
  Time time_left(int node) const;
  Time time_left_dozing(int node) const;
  void schedule_check(int node);
  bool check_early(int node);
  void check_at_present_draw(int node);
  void check_within(int node, Time span);
  void check(int node);
  void watch_batteries(int);
  bool harvests(int node) const { return hardware_[node].harvester.income != nullptr; }
  void check_store(int node);

  Agenda& agenda_;
  std::span<const Hardware> hardware_;
  std::function<void(int, bool)> on_charge_;
  std::vector<Account> accounts_;
  std::vector<std::optional<EnergyStore>> stores_;  // by node, if any harvests
  StateWatcher* watcher_ = nullptr;
  std::int64_t reopenings_ = 0;
  double network_peak_w_ = 0;
  Time safe_until_ = kNever;
};

}  // namespace wsnsim
