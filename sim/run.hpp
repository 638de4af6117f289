// One run's stack, and the loop that drives it. The loop is an actor of its own, the driver: it
// works through the agenda, and wakes a node's actor only when that has something to do.
#pragma once

#include "wsnsim/sim/program/call_queue.hpp"
#include "wsnsim/sim/rounds/diagnosis.hpp"

namespace wsnsim {

class Run {
 public:
  Run(const Simulation& simulation, Pulse& pulse);

  // Neither of the two returns. `fail` gets what a program or the simulator threw.
  void start(const std::function<void(const RunOutcome&)>& conclude,
             const std::function<void(std::exception_ptr)>& fail);

 private:
  RunOutcome drive();
  void wake_actors();
  void play_queues();
  void kill(int node);
  std::optional<int> backlog(int link) const;

  // Each takes the last row, if the run ends.
  std::optional<Ending> ending();
  std::optional<Ending> ending_at_rows(bool& took_one);
  std::optional<Ending> ending_between_rounds(bool took_a_row);
  RunOutcome outcome(Ending ending);

  const Simulation& simulation_;
  Engine engine_;
  World world_;
  Recorder recorder_;
  PayloadPool payloads_;
  ReadyList ready_;
  std::unique_ptr<Capture> capture_;
  Air air_;
  Transport transport_;
  Rounds rounds_;
  Datagrams datagrams_;
  Sampler sampler_;
  Stopper stopper_;
  MessageBalance balance_;
  Diagnosis diagnosis_;
  FaultSchedule faults_;
  RunContext context_;
  std::vector<CallQueue> queues_;
  std::vector<int> playing_;
  std::vector<int> waking_;
  bool setup_was_checked_;
};

}  // namespace wsnsim
