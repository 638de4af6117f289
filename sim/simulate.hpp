// One run: actors on a network, over a radio, until a stopping rule holds.
#pragma once

#include <filesystem>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "wsnsim/sim/mac/mac.hpp"
#include "wsnsim/sim/outcome.hpp"
#include "wsnsim/sim/program/knowledge.hpp"
#include "wsnsim/sim/transport/settings.hpp"

namespace wsnsim {

// The program of one node.
class Actor {
 public:
  virtual ~Actor() = default;
  // Its messages are reliable on every transport, and count as set-up, not as steps.
  virtual Knowledge set_up(Node& /*node*/) { return {}; }
  virtual void run(Node& node) = 0;
  // The arithmetic done since the last call, other than through Node::compute.
  virtual double take_operations() { return 0; }
};

// A run stops at the first row of its trace that is below the error, or as soon as it reaches a
// limit.
struct StopRule {
  static constexpr double kNoLimit = std::numeric_limits<double>::infinity();

  double error = 0;
  double max_iterations = kNoLimit;
  double max_steps = kNoLimit;
  double max_time_s = kNoLimit;
  double max_energy_j = kNoLimit;
  double watchdog_s = 60;  // of wall time, for a program that does not yield

  bool ends_while_idle() const { return max_time_s < kNoLimit || max_energy_j < kNoLimit; }
};

// A node dies, or the link between two fails in both directions.
struct Fault {
  int node;
  std::optional<int> other_end{};
  double at_s = 0;
  std::optional<double> until_s{};
};

struct Errors {
  std::optional<double> error{};
  std::optional<double> truth_error{};
};

// Measures estimates, given by node and null for the dead.
using Judge = std::function<Errors(std::span<const Vector* const>)>;

struct Simulation {
  const Graph& graph;
  std::span<const std::string> ids;    // by node, for messages
  std::span<const Hardware> hardware;  // by node
  Channel& channel;                    // only the run's own process changes it
  std::function<std::unique_ptr<Mac>(const MacContext&)> make_mac;
  TransportSettings transport{};
  std::vector<Fault> faults{};

  std::function<std::unique_ptr<Actor>(int node)> make_actor;
  bool sets_up_by_radio = false;
  Eigen::Index dimension = 1;  // the size of an estimate, and of one step's message
  Judge judge;
  StopRule stop{};

  Random radio_random;
  Random node_random;
  int trace_rows = 2000;  // a longer trace is thinned
  std::optional<std::filesystem::path> capture{};
};

// Outcome is installed, and so cannot grow. Further columns of a run go by their names.
using Measures = Parameters::Values;
struct RunOutcome : Outcome {
  Measures measures{};
};

// Runs it in a process of its own, so an actor that crashes or throws gives a failed outcome.
RunOutcome simulate(const Simulation& simulation);

}  // namespace wsnsim
