// What must hold of any run, over random networks, channels, MACs, transports and faults.
#include <fmt/format.h>

#include "wsnsim/algorithms/algorithm.hpp"
#include "wsnsim/sim/core/catalogue.hpp"
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/experiment.hpp"

namespace wsnsim::test {
namespace {

struct RandomCase {
  explicit RandomCase(int seed) : random(seed, 1, "case") {
    const auto nodes = 4 + random.below(12);
    const auto& algorithms = Catalogue<AlgorithmKind>::all();
    const std::string algorithm =
        std::next(algorithms.begin(), static_cast<long>(random.below(algorithms.size())))->first;
    in_rounds = algorithm != "gossip" && algorithm != "collect" && algorithm != "request-reply";
    has_sinr = random.below(4) == 0;
    by_protocol = algorithm != "oreshkin" && random.below(3) == 0;
    perfect = fmt::format(
        "seed = {}\ntopology = {{ kind = {}, nodes = {} }}\nproblem = {{ kind = 'average', "
        "dimension = {} }}\n"
        "algorithm = {{ kind = '{}' }}\nstop = {{ error = 0, max_iterations = 12{} }}\n",
        seed,
        has_sinr ? "'geometric', range_m = 45"
                 : pick({"'geometric', range_m = 55", "'line'", "'star'", "'complete'",
                         "'erdos-renyi', probability = 0.4"}),
        nodes, pick({"1", "5", "30"}), algorithm, in_rounds ? "" : ", max_time_s = 20");
    encoding = "transport.encoding=" + pick({"float64", "float32", "fixed"});
    mac = pick(
        {"'ideal'", "'tdma'", "'csma'", "'lpl'",
         "'tsch', schedule = " + pick({"'minimal'", "'orchestra'",
                                       "'orchestra', unicast_cells = 'sender'", "'dedicated'"})});
    reliable = random.below(2) == 0;
    scenario =
        perfect +
        fmt::format(
            "setup = '{}'\nchannel = {{ kind = {} }}\nmac = {{ kind = {} }}\ntransport = {{ mode "
            "= '{}', kind = {} }}\n",
            by_protocol ? "protocol" : "oracle",
            has_sinr ? "'log-distance'"
                     : pick({"'perfect'", "'bernoulli', loss = 0.25", "'bernoulli', loss = 0.9",
                             "'gilbert-elliott', loss = 0.3, burst_s = 0.02"}),
            mac, pick({"broadcast", "unicast"}),
            reliable ? pick({"'reliable'", "'reliable', max_attempts = 4"})
                     : pick({"'best-effort'", "'best-effort', max_silent_rounds = 2",
                             "'best-effort', round_s = 0.3"}));
    hardware = pick({"telosb", "at86rf231", "cc2650", "cc2538", "nrf52840"});
    if (random.below(3) == 0) battery_j = std::pow(10, random.uniform(-3.5, -1));
    scenario += fmt::format("hardware = {{ kind = '{}', battery_j = {}, drift_ppm = {} }}\n",
                            hardware, battery_j, pick({"0", "0", "20"}));
    for (auto faults = random.below(2) * random.below(4); faults > 0; --faults) {
      scenario += fmt::format("[[fault]]\nnode = {}\nat_s = {}\n", 1 + random.below(nodes),
                              std::pow(10, random.uniform(-3, 0)));
    }
  }

  std::string pick(const std::vector<std::string>& choices) {
    return choices[random.below(choices.size())];
  }

  // Sometimes fails one of the network's links, for a while or for good.
  void add_link_fault(const NetworkRecord& network) {
    if (random.below(3) > 0) return;
    const Edge edge = network.edges[random.below(network.edges.size())];
    scenario += fmt::format("[[fault]]\nlink = [{}, {}]\nat_s = 0.02\n{}", edge.a + 1, edge.b + 1,
                            pick({"", "until_s = 0.1"}));
  }

  Random random;
  std::string perfect, scenario, encoding, mac, hardware;
  bool in_rounds, has_sinr, by_protocol, reliable;
  double battery_j = 18'720;
};

void check_accounts(const FinishedRun& run, double battery_j) {
  const Costs& total = run.run.verdict.last.costs;
  CHECK(run.trace.back().costs == total);
  double energy_j = 0, steps = 0;
  std::int64_t bytes = 0, dead = 0;
  for (const NodeOutcome& node : run.nodes) {
    const ByState& time_s = node.time_s;
    CHECK(std::min({time_s.tx, time_s.rx, time_s.listen, time_s.sleep}) >= 0);
    CHECK(time_s.tx + time_s.rx + time_s.listen + time_s.sleep ==
          Approx(node.died_s.value_or(node.costs.time_s)).epsilon(1e-12));
    CHECK(node.costs.time_s == node.died_s.value_or(total.time_s));
    CHECK(time_s.cpu <= node.costs.time_s);
    CHECK(node.energy_j.total() == Approx(node.costs.energy_j).epsilon(1e-12));
    CHECK(node.costs.energy_j <= battery_j);
    CHECK(node.battery_left_j >= 0);
    // The bytes are counted by the MAC, and the time by the ledger. A death cuts a frame short.
    CHECK(time_s.tx <= static_cast<double>(node.costs.bytes) * 32e-6 + 1e-12);
    CHECK(time_s.tx >= static_cast<double>(node.costs.bytes - 133) * 32e-6);
    energy_j += node.costs.energy_j;
    steps += node.costs.steps;
    bytes += node.costs.bytes;
    dead += node.died_s.has_value();
  }
  CHECK(energy_j == Approx(total.energy_j).epsilon(1e-12));
  CHECK(steps / static_cast<double>(run.nodes.size()) == Approx(total.steps));
  CHECK(bytes == total.bytes);
  CHECK(dead == run.run.verdict.last.dead_nodes);
  CHECK(total.collisions <= total.lost_frames);
}

}  // namespace

// Batteries are watched by events of their own, so this checks the rows against another account.
TEST_CASE("a run's energy is what its batteries had lost by its time_s") {
  int checked = 0;
  for (int seed = 1001; seed <= 1150; ++seed) {
    const RandomCase drawn(seed);
    INFO(drawn.scenario);
    const FinishedRun run = run_one(drawn.scenario);
    const Costs& total = run.run.verdict.last.costs;
    double lost_j = 0;
    for (const NodeOutcome& node : run.nodes) lost_j += drawn.battery_j - node.battery_left_j;
    CHECK(total.energy_j == Approx(lost_j).margin(1e-9));

    // Give one survivor a battery of just under, and just over, what it is said to have spent.
    const int node = seed % run.run.nodes;
    const double spent_j = run.nodes[node].costs.energy_j;
    if (run.nodes[node].died_s || spent_j < 1e-9) continue;
    const auto died_s = [&](double battery_j) {
      const std::string hardware =
          fmt::format("hardware = {{ node = [{{ id = {}, battery_j = {} }}],", node + 1, battery_j);
      std::string scenario = drawn.scenario;
      return run_one(scenario.replace(scenario.find("hardware = {"), 12, hardware))
          .nodes[node]
          .died_s;
    };
    constexpr double kMarginJ = 2e-10;  // over a nanosecond of the highest draw
    constexpr double kLeastDrawW = 3e-6;
    CHECK_FALSE(died_s(spent_j + kMarginJ));
    CHECK(died_s(spent_j - kMarginJ).value_or(-1) ==
          Approx(total.time_s).epsilon(0).margin(1.01 * kMarginJ / kLeastDrawW));
    ++checked;
  }
  CHECK(checked >= 100);
}

TEST_CASE("any run ends, keeps its accounts, and loses to the radio only what it must") {
  int compared = 0, collided = 0, died = 0;
  for (int seed = 1; seed <= 600; ++seed) {
    RandomCase drawn(seed);
    const FinishedRun perfect = run_one(drawn.perfect, {drawn.encoding});
    drawn.add_link_fault(perfect.network);
    INFO(drawn.scenario << "\n" << drawn.encoding);
    const FinishedRun run = run_one(drawn.scenario, {drawn.encoding});
    const Verdict& verdict = run.run.verdict;
    INFO(verdict.reason);
    REQUIRE(verdict.status != Status::failed);
    if (verdict.status == Status::stalled) CHECK(verdict.last.dead_nodes > 0);
    check_accounts(run, drawn.battery_j);

    // With SINR, nodes more than two hops away can still interfere.
    if (drawn.mac == "'ideal'" || (drawn.mac == "'tdma'" && !drawn.has_sinr))
      CHECK(verdict.last.costs.collisions == 0);
    const bool nobody_given_up = verdict.status == Status::limit && verdict.last.dead_nodes == 0 &&
                                 verdict.links_given_up == 0;
    if (drawn.in_rounds && drawn.reliable && nobody_given_up && !drawn.by_protocol) {
      // Signal strengths decide which links a tree takes, so the ideal MAC gets them too.
      const bool takes_best_links = drawn.has_sinr && run.run.setup == "oracle";
      const FinishedRun reference =
          takes_best_links ? run_one(drawn.perfect, {drawn.encoding, "channel.kind=log-distance",
                                                     "hardware.kind=" + drawn.hardware})
                           : perfect;
      CHECK(run.estimates == reference.estimates);
      ++compared;
    }
    collided += verdict.last.costs.collisions > 0;
    died += verdict.last.dead_nodes > 0;
  }
  CHECK(std::min({compared, collided, died}) >= 20);
}

}  // namespace wsnsim::test
