// All that wsnsim asks of SimGrid. Each sensor is a host with one actor. One more actor, the
// driver, moves the clock and wakes a sensor's actor once what it waits for is complete.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <span>

#include "wsnsim/sim/core/time.hpp"

namespace wsnsim {

// SimGrid allows one per process, and cannot be torn down cheaply: make it in a forked process.
class Engine {
 public:
  // Does ahead what all runs share, for a process that will fork many. That process must then
  // leave by _exit().
  static void start_simgrid();

  explicit Engine(std::span<const double> flops_by_node);
  ~Engine();

  // Each sensor's actor starts at its first resume(). Returns when `driver` has returned.
  // `on_throw` gets what an actor threw, before any other actor runs.
  void run(const std::function<void(int node)>& sensor, const std::function<void()>& driver,
           const std::function<void(std::exception_ptr)>& on_throw);

  // For the driver: advances the clock to `now`, and lets these actors run, in this order, until
  // each waits or ends.
  void resume(std::span<const int> nodes, Time now);
  // For the driver. An actor must never turn off its own host.
  void turn_off(int node, Time now);
  // For the driver: the host gets a new actor, which starts at its first resume().
  void turn_on(int node);

  // For a sensor's actor. Unwinds its stack if the host is turned off meanwhile.
  void wait();

  // For any actor. SimGrid's kernel has the process's own stack.
  static void call_in_kernel(const std::function<void()>& work);

  // How long the node's host takes for this much arithmetic.
  Time compute_time(int node, double operations) const;

 private:
  struct Platform;
  std::unique_ptr<Platform> platform_;
};

}  // namespace wsnsim
