// `collect` on Orchestra, here and in the copy of TSCH-Sim that TSCH_SIM names.
#include <cstdlib>
#include <fstream>
#include <sstream>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "wsnsim/tools/upkeep/benchmarks/baselines.hpp"
#include "wsnsim/tools/upkeep/benchmarks/groups.hpp"
#include "wsnsim/tools/upkeep/benchmarks/workspace.hpp"

namespace wsnsim::benchmark {
namespace {

using Json = nlohmann::json;

struct Grid {
  int nodes, columns, period_s, length_s;
  double target;

  int parent_of(int node) const { return (node - 1) % columns == 0 ? node - columns : node - 1; }
};

// Runs in the first slot, and stands in for routing.
constexpr const char* kFixTree = R"(
const plant = ({config, network}) => config.TREE.forEach(([id, above]) => {
  const child = network.get_node(id);
  network.get_node(above).ensure_neighbor(id);
  child.update_time_source(child.ensure_neighbor(above));
  child.routes.add_default_route(above);
  Object.assign(child, {join_priority: 1, orchestra_parent_knows_us: true});
});
return {1: plant};
)";

// Its settings that match wsnsim's defaults, with logs and the web interface off.
Json peer_settings(const Grid& grid) {
  Json settings = {
      {"WEB_ENABLED", false},
      {"RESULTS_DIR", "./peer"},
      {"SIMULATION_DURATION_SEC", grid.length_s},
      {"SIMULATION_SCRIPT_FILE", "./tree.js"},
      {"ROUTING_ALGORITHM", "NullRouting"},
      {"SCHEDULING_ALGORITHM", "Orchestra"},
      {"ORCHESTRA_RULES",
       {"orchestra_rule_eb_per_time_source", "orchestra_rule_unicast_per_neighbor_rpl_ns",
        "orchestra_rule_default_common"}},
      {"ORCHESTRA_UNICAST_PERIOD", 17},
      {"ORCHESTRA_UNICAST_MAX_CHANNEL_OFFSET", 15},
      {"MAC_START_JOINED", true},
      {"MAC_EB_PERIOD_SEC", 16},
      {"MAC_KEEPALIVE_TIMEOUT_SEC", 0},
      {"MAC_DESYNC_THRESHOLD_SEC", 0},
      {"MAC_HOPPING_SEQUENCE", "TSCH_HOPPING_SEQUENCE_16_16"},
      {"APP_PACKET_SIZE", 20},
      {"APP_PACKET_PERIOD_SEC", grid.period_s},
      {"APP_WARMUP_PERIOD_SEC", 10}};
  for (const char* part : {"Main", "App", "Node", "TSCH", "RPL", "Link", "Mobility"})
    settings["LOG_LEVELS"][part] = 1;
  settings["NODE_TYPES"][0] = {
      {"NAME", "node"}, {"START_ID", 1}, {"COUNT", grid.nodes}, {"APP_PACKETS", {{"TO_ID", 1}}}};
  for (int node = 2; node <= grid.nodes; ++node)
    settings["TREE"].push_back({node, grid.parent_of(node)});
  std::istringstream links(grid_links(grid.nodes, grid.columns));
  links.ignore(100, '\n');
  for (int a = 0, b = 0; (links >> a).ignore() >> b;) {
    for (const auto& [from, to] : {std::pair{a, b}, {b, a}}) {
      settings["CONNECTIONS"].push_back({{"FROM_ID", from},
                                         {"TO_ID", to},
                                         {"LINK_MODEL", "Fixed"},
                                         {"LINK_QUALITY", 0.9},
                                         {"RSSI", -70}});
    }
  }
  return settings;
}

}  // namespace

void against_tsch_sim() {
  const char* const peer = std::getenv("TSCH_SIM");
  if (peer == nullptr) return;
  for (const Grid& grid : {Grid{49, 7, 60, 3600, 30}, {1000, 40, 1200, 1270, 50}}) {
    const Workspace workspace(fmt::format(R"(
topology = {{ kind = "file", path = "links.csv", parents = "parents.csv" }}
channel = {{ kind = "bernoulli", loss = 0.1 }}
hardware = {{ kind = "cc2538", wake_s = 0 }}
mac = {{ kind = "tsch", channels = 16 }}
algorithm = {{ kind = "collect", period_s = {} }}
stop.max_time_s = {})",
                                          grid.period_s, grid.length_s));
    std::string parents = "node,parent\n";
    for (int node = 2; node <= grid.nodes; ++node)
      parents += fmt::format("{},{}\n", node, grid.parent_of(node));
    workspace.write("links.csv", grid_links(grid.nodes, grid.columns));
    workspace.write("parents.csv", parents);
    workspace.write("tree.js", kFixTree);
    workspace.write("peer.json", peer_settings(grid).dump());

    const double hours = grid.length_s / 3600.0;
    const auto theirs = [&] {
      const double seconds = workspace.cpu_seconds_of(
          {"node", std::filesystem::absolute(peer) / "source/main.mjs", "peer.json"});
      const Json stats =
          Json::parse(std::ifstream(workspace.scenario().parent_path() / "peer/stats.json"));
      const Json& totals = stats.front().at("global-stats");
      const int packets = (grid.nodes - 1) * (grid.length_s / grid.period_s);
      if (totals.at("app-packets-received").at(0).at("total") < 0.9 * packets)
        throw std::runtime_error("TSCH-Sim does other work");
      return Usage{seconds / hours};
    };
    print_line(
        {.work = fmt::format("`collect` on Orchestra, {} nodes, per simulated hour", grid.nodes),
         .baseline = "TSCH-Sim",
         .times_faster = grid.target},
        in_turns([&] { return Usage{workspace.run({}).seconds / hours}; }, theirs));
  }
}

}  // namespace wsnsim::benchmark
