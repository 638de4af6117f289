// One run: actors on a network, over a radio, until a stopping rule holds.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "wsnsim/sim/air/channel.hpp"
#include "wsnsim/sim/faults.hpp"
#include "wsnsim/sim/mac/mac.hpp"
#include "wsnsim/sim/observer/measures.hpp"
#include "wsnsim/sim/observer/stop_rule.hpp"
#include "wsnsim/sim/program/knowledge.hpp"
#include "wsnsim/sim/transport/settings.hpp"

namespace wsnsim {

class Witness;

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

struct Errors {
  std::optional<double> error{};
  std::optional<double> truth_error{};
};

// Measures estimates, given by node and null for the dead.
using Judge = std::function<Errors(std::span<const Vector* const>, double time_s)>;

// Nodes in rounds iterate so often in each period, and sleep for the rest of it.
struct Pace {
  double period_s;
  int iterations;
};

// For mean_error.
struct ErrorSampling {
  double from_s;
  double interval_s;
};

// All programs start afresh at each multiple of the period, and are stopped when the solve is over.
struct Repetition {
  double period_s;
  // Otherwise the outcome is that of the first solve, and a few more give its lifetime_days.
  bool plays_on;
};

struct Simulation {
  const Graph& graph;  // of the neighbours
  // Those and all other pairs of which one can hear the other; null if there are no others. The
  // channel is made for its links.
  const Graph* reach = nullptr;
  std::span<const std::string> ids;    // by node, for messages
  std::span<const Hardware> hardware;  // by node
  Channel& channel;                    // only the run's own process changes it
  const MacKind& mac;
  Parameters mac_parameters;
  std::span<const int> time_sources{};  // for a deployed MAC, by node: a tree, with -1 at its root
  TransportSettings transport{};
  std::vector<Fault> faults{};
  std::optional<Churn> churn{};

  std::function<std::unique_ptr<Actor>(int node)> make_actor;
  bool in_rounds = true;
  bool takes_back = false;  // neighbours that were given up; a partition then ends nothing
  std::optional<Pace> pace{};
  std::optional<Repetition> repetition{};
  bool is_steady = false;  // its programs would go on like this, so its power gives a lifetime
  bool sets_up_by_radio = false;
  Eigen::Index dimension = 1;  // the size of an estimate, and of one step's message
  Judge judge;
  std::optional<ErrorSampling> error_sampling{};
  StopRule stop{};

  Random radio_random;
  Random node_random;
  std::optional<double> sample_s{};  // the trace has a row so often, and not one per round
  int trace_rows = 2000;             // a longer trace is thinned
  std::optional<std::filesystem::path> capture{};
  Witness* witness = nullptr;
};

// Runs it in a process of its own, so an actor that crashes or throws gives a failed outcome.
// With a witness it runs in this one, for a debugger, and does not return.
RunOutcome simulate(const Simulation& simulation);

}  // namespace wsnsim
