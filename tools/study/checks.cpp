#include "wsnsim/tools/study/checks.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "wsnsim/algorithms/support/footprint.hpp"
#include "wsnsim/algorithms/support/metrics.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/search/trial.hpp"
#include "wsnsim/tools/study/idle_keys.hpp"
#include "wsnsim/tools/study/single_run.hpp"

namespace wsnsim {
namespace {

void check_discovery(const Configuration& chosen) {
  const Parameters& top = chosen.top.parameters;
  if (top.given("discovery_period_s") && !top.has("discovery_beacons")) {
    chosen.top.refuse("discovery_period_s", "has no effect without discovery_beacons");
  }
  if (top.has("discovery_beacons") && !chosen.sets_up_by_protocol() &&
      !chosen.algorithm.parameters.given("setup")) {
    chosen.top.refuse("discovery_beacons", "has no effect without setup = \"protocol\"");
  }
}

void check_routing(const Configuration& chosen) {
  const auto& mac = chosen.mac.find<MacKind>();
  if (chosen.has_readings() && mac.make_idealized && mac.capabilities.shares_the_air)
    chosen.traffic->refuse("period_s", "the slots of " + mac.name +
                                           " serve only the algorithm; choose another mac.kind");
  if (!chosen.routing.find<RoutingKind>().forms) return;
  if (mac.make_idealized)
    chosen.routing.refuse("kind", chosen.routing.kind + " needs a real MAC: csma, lpl or tsch");
  if (mac.name != "tsch") return;
  if (chosen.mac.parameters.text("unicast_cells") == "sender")
    chosen.mac.refuse("unicast_cells", "a node would have to know its children, which " +
                                           chosen.routing.kind + " does not tell it");
  if (chosen.mac.parameters.integer("common_slotframe") == 0)
    chosen.mac.refuse("common_slotframe", chosen.routing.kind + " needs a cell for its broadcasts");
}

void check_names(const Choice& section, const std::string& key, std::vector<std::string> others) {
  others.insert(others.end(), kMetricColumns.begin(), kMetricColumns.end());
  for (const std::string& name : section.parameters.names(key)) {
    if (std::ranges::count(others, name) == 0)
      section.refuse(key, fmt::format("unknown '{}'; {}", name, suggest(name, others)));
  }
}

// A run must not wait for a column that it will never have.
void check_stop_columns(Instance& instance) {
  const Configuration& chosen = instance.configuration();
  const std::vector<std::string> columns = chosen.stop.parameters.names("on");
  if (columns.empty()) chosen.stop.refuse("on", "expected at least one column");
  if (columns == std::vector<std::string>{"error"}) return;
  if (chosen.nodes_stop())
    chosen.stop.refuse("on", "the nodes can only stop by their own estimate of the error");
  const Graph& graph = instance.network().graph;
  std::vector<int> nodes(graph.nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  Metrics metrics(instance.problem(), graph, nodes, instance.optimum());
  const Vector zero = Vector::Zero(instance.problem().dimension());
  for (const std::string& name : columns) {
    const bool has_it = name == "error"
                            ? instance.optimum().size() > 0 || instance.problem().truth()
                            : metrics.of(name, std::vector(nodes.size(), &zero)).has_value();
    if (!has_it)
      chosen.stop.refuse("on", fmt::format("this {} has no {}", chosen.problem.kind, name));
  }
}

void warn_of_memory(Instance& instance, const AlgorithmKind& kind, const Parameters& parameters,
                    const Algorithm& algorithm) {
  const std::vector<Hardware> hardware = instance.hardware(instance.network().site);
  std::vector<double> ram_bytes(hardware.size());
  std::ranges::transform(hardware, ram_bytes.begin(), &Hardware::ram_bytes);
  const auto warning = memory_warning(algorithm, kind, parameters, instance.problem(),
                                      instance.network_in_use(), ram_bytes);
  if (warning) warn_once(*warning, "memory of " + kind.name);
}

void warn_of_loss(Instance& instance, const Algorithm& algorithm) {
  const Configuration& chosen = instance.configuration();
  if (chosen.transport.find<TransportKind>().reliable ||
      (instance.channel().lossless() && !chosen.mac.find<MacKind>().capabilities.collides))
    return;
  const auto warn = [](const std::string& who) {
    warn_once(who +
              " needs every message, and this run can lose some; transport.kind = \"reliable\" "
              "repeats them");
  };
  if (capabilities_of(chosen.algorithm.find<AlgorithmKind>(), &algorithm).needs_delivery)
    warn(chosen.algorithm.kind);
  if (chosen.transport.parameters.text("encoding") == "delta") warn("the delta encoding");
}

void warn_of_measurements(Instance& instance) {
  const std::vector<Measurement>& links = instance.network().site.measurements;
  if (links.empty()) return;
  if (ignores_measurements(instance)) {
    warn_once(
        fmt::format("the {} in topology.path only choose the neighbours: frames go over a {} "
                    "channel. channel.kind = \"measured\" uses them",
                    links.front().delivery ? "delivery ratios" : "gains",
                    instance.configuration().channel.kind));
  }
  if (std::ranges::all_of(
          links, [](const Measurement& link) { return link.delivery.value_or(1) <= 0.01; })) {
    warn_once(
        "no link in topology.path delivers more than 1%; check that its ratios were not divided by "
        "100 twice");
  }
}

}  // namespace

bool ignores_measurements(Instance& instance) {
  return !instance.network().site.measurements.empty() &&
         instance.configuration().channel.kind != "measured";
}

void check_run(Instance& instance) {
  const Configuration& chosen = instance.configuration();
  instance.channel();
  warn_of_measurements(instance);
  instance.faults();
  if (chosen.dynamics.moves) instance.reach();
  chosen.transport.blame(
      [&] { chosen.transport.find<TransportKind>().make(chosen.transport.parameters); });
  chosen.mac.blame([&] { check_room_for_payload(chosen.mac.parameters); });
  if (const auto& check = chosen.mac.find<MacKind>().check) {
    const std::vector<Hardware> hardware = instance.hardware(instance.network().site);
    chosen.mac.blame([&] { check(chosen.mac.parameters, hardware); });
  }
  check_routing(chosen);
  check_discovery(chosen);
  warn_of_idle_keys(chosen, instance.channel().propagation() != nullptr);
  check_criteria(chosen.tune);
  check_names(chosen.stop, "on", {"error"});
  check_names(chosen.top, "trace", {"gradient_calls", "prox_calls", kIterates});
  if (chosen.problem.kind.empty() &&
      (chosen.algorithm.kind.empty() || !chosen.algorithm.find<AlgorithmKind>().needs.empty()))
    return;
  const Problem& problem = instance.problem();
  instance.start();
  check_stop_columns(instance);
  if (chosen.thins_links() && capabilities_of(problem).coupled != nullptr)
    chosen.algorithm.refuse("links",
                            "every link is a part of this problem, so none can be left out");
  if (!chosen.algorithm.kind.empty()) {
    const auto& kind = chosen.algorithm.find<AlgorithmKind>();
    chosen.algorithm.blame([&] { check_fit(kind, chosen.problem.kind, problem); });
    const Parameters parameters = algorithm_parameters(instance);
    const auto algorithm = chosen.algorithm.blame([&] { return kind.make(parameters); });
    if (RunPlan(instance, parameters).is_judged)
      warn_of_memory(instance, kind, parameters, *algorithm);
    warn_of_loss(instance, *algorithm);
    chosen.algorithm.blame([&] {
      const Setup setup = algorithm->setup();
      if (chosen.thins_links() &&
          (setup.tree || setup.sparse_links || setup.hosts != Setup::Hosts::none))
        throw ParameterError("links", kind.name + " chooses its own links");
      if (has_extra_device(setup) && chosen.dynamics.moves)
        throw ParameterError(
            "kind", "its extra device has no place among nodes that move; use in-network hosts");
      if (chosen.sets_up_by_protocol()) check_protocol(kind.name, setup);
      if (has_extra_device(setup) && !chosen.channel.find<ChannelKind>().serves_any_link) {
        throw ParameterError(
            "kind",
            fmt::format("its extra device has no links on a {} channel; use in-network hosts, "
                        "or another channel",
                        chosen.channel.kind));
      }
    });
  }
  instance.optimum();
}

}  // namespace wsnsim
