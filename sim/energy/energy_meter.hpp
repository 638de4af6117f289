// How long each node's radio and processor have spent in each power state, and so what they drew.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "wsnsim/sim/core/clock.hpp"
#include "wsnsim/sim/core/event_queue.hpp"
#include "wsnsim/sim/core/prefetch.hpp"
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

// Energy that is drawn at one instant.
struct Charges {
  double sensor_j = 0;
  double declared_j = 0;  // by the program itself
};

// Is told what each radio did, some time afterwards.
class StateWatcher {
 public:
  virtual ~StateWatcher() = default;
  virtual std::pair<Time, Time> window() const = 0;  // it needs nothing beyond this
  virtual void see_state(int node, RadioState state, Time from, Time until) = 0;
};

class DrawListener {
 public:
  virtual ~DrawListener() = default;
  virtual void draw_changed(int node) = 0;
};

class EnergyMeter {
 public:
  EnergyMeter(EventQueue& event_queue, std::span<const Hardware> hardware);

  void set_radio(int node, RadioState state) {
    Account& account = accounts_[node];
    if (account.is_stopped || account.radio == state) return;
    settle(node);
    account.radio = state;
    account.rising = false;
    if (account.is_reported) listener_->draw_changed(node);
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
  void set_tx_draw(int node, double tx_mw);  // from its next frame on
  void set_computing(int node, bool computing);
  void charge(int node, double Charges::* part, double joules);
  void stop(int node);   // the node is off and draws no more
  void start(int node);  // again, with its radio asleep
  bool is_running(int node) const { return !accounts_[node].is_stopped; }
  void report_changes(int node, DrawListener& listener) {
    listener_ = &listener;
    accounts_[node].is_reported = true;
  }
  // The one before is told all up to now.
  void watch(StateWatcher* watcher);

  const void* address_of(int node) const { return &accounts_[node]; }  // to prefetch
  void prefetch_state(int node) const {
    prefetch<sizeof(Account)>(&accounts_[node]);
    prefetch(&wake_times_[node]);
  }

  StateTimes times(int node) const;
  ByState joules(int node) const { return joules_of(node, times(node)); }
  Charges charges(int node) const { return charges_.empty() ? Charges() : charges_[node]; }
  double network_charges_j() const { return network_charges_j_; }
  double spent_j(int node) const { return total_j(node, times(node)); }
  double network_spent_j() const;

  struct Draw {
    double at_most_mw;
    Time until;  // if nothing is changed
  };
  Draw present_draw(int node) const;
  bool dozes(int node) const { return accounts_[node].dozes(); }
  double spent_j_after_dozing(int node, Time span) const;  // in all

 private:
  struct alignas(64) Account {
    Time since = 0;
    RadioState radio = RadioState::sleep;
    bool rising = false;  // it reaches that state by way of the two times below
    bool computing = false;
    bool is_reported = false;
    bool is_stopped = false;
    const ListenWindows* windows = nullptr;
    StateTimes times;
    Time asleep_until = 0;
    Time waking_until = 0;

    Time windows_from = 0;
    Clock clock{};

    bool dozes() const { return windows != nullptr && radio == RadioState::sleep; }
  };

  // Copied from the hardware, which is too large to stay in the cache.
  struct WakeTimes {
    Time wake;
    Time settle;
  };

  struct TxDraw {
    double mw;
    Time before = 0;  // how long the radio had sent when it was set, and what that drew
    double before_j = 0;
  };

  ByState joules_of(int node, const StateTimes& times) const;
  double total_j(int node, const StateTimes& times) const;

  static void account_for(Account& account, RadioState state, Time until) {
    const Time interval = until - std::exchange(account.since, until);
    account.times.radio[static_cast<int>(state)] += interval;
    if (account.computing && state < RadioState::waking) account.times.cpu_alone += interval;
  }
  void close_interval(Account& account) const {
    if (account.rising) account_for_waking(account);
    if (account.dozes()) account_for_windows(account, event_queue_.now());
    account_for(account, account.radio, event_queue_.now());
  }
  void settle(int node) {
    if (watcher_ != nullptr) tell_watcher(node);
    close_interval(accounts_[node]);
  }
  void tell_watcher(int node) const;
  static void account_for_windows(Account& account, Time until);
  void account_for_waking(Account& account) const;
  // The radio's state now, and until when it lasts if nothing is changed.
  std::pair<RadioState, Time> phase(const Account& account) const;

  EventQueue& event_queue_;
  std::span<const Hardware> hardware_;
  std::vector<Account> accounts_;
  std::vector<WakeTimes> wake_times_;
  // By node. Each is empty until it is first needed.
  std::vector<TxDraw> tx_draws_;
  std::vector<Charges> charges_;
  double network_charges_j_ = 0;
  DrawListener* listener_ = nullptr;
  StateWatcher* watcher_ = nullptr;
};

}  // namespace wsnsim
