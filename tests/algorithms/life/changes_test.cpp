// What must hold of any run under random churn, movement and harvesting.
#include <fmt/format.h>

#include "wsnsim/algorithms/algorithm.hpp"
#include "wsnsim/sim/core/catalogue.hpp"
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/experiment.hpp"
#include "wsnsim/tests/support/files.hpp"

namespace wsnsim::test {
namespace {

// The trace has 4 mW for 1 s, and none for 2.
double traced_j(double time_s) {
  return 4e-3 * (std::floor(time_s / 3) + std::min(std::fmod(time_s, 3), 1.0));
}

struct ChangingCase {
  ChangingCase(int seed, const std::string& trace) : random(seed, 1, "case") {
    const auto& algorithms = Catalogue<AlgorithmKind>::all();
    const std::string algorithm =
        random.below(2) == 0
            ? pick({"relaxed-admm", "flow-updating", "tree-sum", "sink"})
            : std::next(algorithms.begin(), static_cast<long>(random.below(algorithms.size())))
                  ->first;
    const std::string mac = pick({"'ideal'", "'tdma'", "'csma'", "'lpl'",
                                  "'tsch', beacon_s = 1, channels = 1, schedule = " +
                                      pick({"'minimal'", "'orchestra'", "'dedicated'"})});
    const double unit_s = mac.size() > 10 || mac == "'lpl'" ? 10 : 0.3;
    const auto course = random.below(3);
    scenario = fmt::format(
        "seed = {}\nsetup = '{}'\ntopology = {{ kind = 'geometric', nodes = {}, range_m = 45 }}\n"
        "problem = {{ kind = 'average', dimension = {}{} }}\nalgorithm = {{ kind = '{}'{} }}\nmac "
        "= {{ kind = {} }}\n"
        "channel = {{ kind = {} }}\ntransport = {{ kind = {} }}\nstop = {{ error = {}, max_time_s "
        "= {} }}\n",
        seed, algorithm != "oreshkin" && random.below(4) == 0 ? "protocol" : "oracle",
        3 + random.below(7), pick({"1", "30"}),
        course == 0 ? fmt::format(", period_s = {}", unit_s) : "", algorithm,
        course == 0 ? pick({"", ", iterations_per_period = 2"}) : "", mac,
        pick({"'perfect'", "'bernoulli', loss = 0.3", "'log-distance'",
              "'gilbert-elliott', loss = 0.3"}),
        pick({"'reliable'", "'reliable', max_attempts = 3", "'best-effort'",
              "'best-effort', max_silent_rounds = 2, round_s = 0.3"}),
        course == 1 ? 0.05 : 0, 30 * unit_s);
    if (course == 1) scenario += fmt::format("solve_every_s = {}\n", 4 * unit_s);
    const auto changes = 1 + random.below(7);
    if ((changes & 1U) != 0)
      scenario += fmt::format("churn = {{ on_s = {}, off_s = {} }}\n",
                              unit_s * std::pow(10, random.uniform(0, 1.5)),
                              unit_s * std::pow(10, random.uniform(-1.4, 1)));
    if ((changes & 2U) != 0)
      scenario +=
          fmt::format("mobility = {{ kind = 'random-waypoint', speed_m_s = {} }}\n", 5 / unit_s);
    battery_j = std::pow(10, random.uniform(-2.5, 0));
    scenario +=
        fmt::format("[hardware]\nbattery_j = {}\ndrift_ppm = {}\n", battery_j, pick({"0", "20"}));
    harvests = (changes & 4U) != 0;
    if (!harvests) return;
    if (random.below(2) == 0) income_mw = std::pow(10, random.uniform(-1, 1.5));
    scenario += fmt::format("capacity_j = {}\n", 1.5 * battery_j) +
                (income_mw ? fmt::format("harvest_mw = {}\n", *income_mw)
                           : fmt::format("harvest_trace = '{}'\n", trace));
  }

  std::string pick(const std::vector<std::string>& choices) {
    return choices[random.below(choices.size())];
  }

  Random random;
  std::string scenario;
  double battery_j;
  bool harvests;
  std::optional<double> income_mw;
};

}  // namespace

TEST_CASE("any run in a changing network ends, and each battery's accounts add up") {
  const Scratch scratch;
  const std::string trace = scratch.write("trace.csv", "time_s,power_mw\n0,4\n1,0\n2,0\n");
  int restarted = 0, spilled = 0, emptied = 0;
  for (int seed = 1; seed <= 400; ++seed) {
    const ChangingCase drawn(seed, trace);
    INFO(drawn.scenario);
    const FinishedRun run = run_one(drawn.scenario);
    const Verdict& verdict = run.run.verdict;
    INFO(verdict.reason);
    REQUIRE(verdict.status != Status::failed);
    if (verdict.status == Status::stalled) CHECK(verdict.last.dead_nodes > 0);
    const double time_s = verdict.last.costs.time_s;
    double income_j = drawn.income_mw ? *drawn.income_mw * 1e-3 * time_s : traced_j(time_s);
    if (!drawn.harvests) income_j = 0;
    double energy_j = 0, spills_j = 0;
    for (int node = 0; node < run.run.nodes; ++node) {
      const NodeOutcome& own = run.nodes[node];
      const double spill_j = drawn.harvests ? measure(run.details.nodes[node], "spilled_j") : 0;
      CHECK(drawn.battery_j + income_j - spill_j ==
            Approx(own.costs.energy_j + own.battery_left_j).epsilon(1e-9));
      CHECK(own.battery_left_j >= 0);
      CHECK(own.battery_left_j <= 1.5 * drawn.battery_j);
      CHECK(own.costs.time_s <= time_s);
      CHECK(std::min({own.time_s.tx, own.time_s.rx, own.time_s.listen, own.time_s.sleep}) >= 0);
      CHECK(own.time_s.tx <= static_cast<double>(own.costs.bytes) * 32e-6 + 1e-9);
      energy_j += own.costs.energy_j;
      spills_j += spill_j;
    }
    CHECK(energy_j == Approx(verdict.last.costs.energy_j).epsilon(1e-12));
    restarted += run.run.measures.contains("restarts");
    spilled += spills_j > 0;
    emptied += drawn.harvests && verdict.first_death_s;
  }
  CHECK(std::min({restarted, spilled, emptied}) >= 20);
}

}  // namespace wsnsim::test
