// What a node's actor has asked for, played out on the clock by the medium's actor. So an actor is
// woken once per gather, and a node that dies in mid-computation never sends the result.
#pragma once

#include "wsnsim/sim/core/short_list.hpp"
#include "wsnsim/sim/engine/engine.hpp"
#include "wsnsim/sim/observer/sampler.hpp"
#include "wsnsim/sim/program/watchdog.hpp"
#include "wsnsim/sim/rounds/message_balance.hpp"
#include "wsnsim/sim/transport/transport.hpp"

namespace wsnsim {

struct RunContext {
  const Simulation& simulation;
  World& world;
  Engine& engine;
  Transport& transport;
  Sampler& sampler;
  MessageBalance& balance;
  Pulse& pulse;
  PayloadPool& payloads;
  Vector zero;
  bool holds_at_limit = true;
  std::vector<int> to_play{};  // nodes whose queues may be able to go on
};

class CallQueue {
 public:
  enum class Verb : std::uint8_t {
    compute,
    sleep,
    send,
    gather,
    wait_for_any,
    report,
    end_setup,
    leave_links,
    wake,
    hold,  // until the run releases it
    end,
  };

  CallQueue(RunContext& context, int node);

  void add(Verb verb, Neighbors neighbors, SharedPayload payload);
  void add(Verb compute_or_sleep, Time duration);

  // Goes on as far as it can now. True when it has just played all, and the actor is to be woken.
  bool play();
  bool is_long() const { return actions_.size() > 1000; }
  bool lets_time_pass() const { return timer_runs_; }

 private:
  struct Action {
    Verb verb;
    bool begun = false;
    int first_link = 0;  // in links_
    int links = 0;
    Time duration = 0;
    SharedPayload payload{};
  };

  bool perform(Action& action);  // false if it is not over yet
  bool pass_time(Action& action);
  void end_timer(int);
  bool wait_for_messages(Action& action, std::span<const int> links);
  void count_step(std::span<const int> links, std::int64_t values);
  bool reliably() const { return setting_up_ || context_.transport.settings().reliable; }

  RunContext& context_;
  int node_;
  int first_link_;
  ShortList<Action, 6> actions_;
  ShortList<int, 24> links_;
  std::size_t played_ = 0;
  bool timer_runs_ = false;
  bool setting_up_ = true;
  ShortList<std::int64_t> values_sent_;  // in this iteration, by Neighbor
  std::int64_t most_values_sent_ = 0;
};

}  // namespace wsnsim
