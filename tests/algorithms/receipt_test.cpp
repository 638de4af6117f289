// receipt-admm under loss.
#include <fmt/format.h>

#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/experiment.hpp"

namespace wsnsim::test {
namespace {

const char* const kLossyLasso = R"(
topology = { kind = "geometric", nodes = 15, range_m = 40 }
problem = { kind = "lasso", dimension = 4, rows_per_node = 3 }
algorithm = { kind = "receipt-admm", rho = 2, alpha = 0.9 }
channel = { kind = "bernoulli", loss = 0.4 }
transport = { kind = "best-effort", max_silent_rounds = 100000 }
stop = { error = 1e-9 }
)";

}  // namespace

TEST_CASE("with a window longer than any gap, receipt-admm has relaxed-admm's iterates") {
  // Each sends one frame per link and iteration, so both meet the same losses.
  const Sets sets{"stop.error=0", "stop.max_iterations=60"};
  const int repetition = GENERATE(1, 2, 3);
  const FinishedRun relaxed =
      run_one(kLossyLasso, sets + Sets{"algorithm.kind=relaxed-admm"}, repetition);
  const FinishedRun receipt = run_one(kLossyLasso, sets + Sets{"algorithm.window=30"}, repetition);
  CHECK(receipt.run.verdict.last.costs.frames == 15 * 60);
  CHECK(receipt.run.verdict.last.costs.lost_frames == relaxed.run.verdict.last.costs.lost_frames);
  CHECK(largest_difference(receipt, relaxed) < 1e-11);
  CHECK(largest_difference(run_one(kLossyLasso, sets + Sets{"algorithm.window=2"}, repetition),
                           relaxed) > 1e-9);
}

TEST_CASE("receipts are paid by the bit") {
  const auto bytes = [](int iterations) {
    return run_one(kLossyLasso,
                   {"topology.kind=complete", "topology.nodes=6", "channel.loss=0", "stop.error=0",
                    "algorithm.window=10", fmt::format("stop.max_iterations={}", iterations)})
        .run.verdict.last.costs.bytes;
  };
  CHECK(bytes(6) - bytes(5) == 6 * (21 + 4 * 8 + (2 + 5 * (10 + 1) + 7) / 8));
}

TEST_CASE("receipt-admm reaches the optimum whatever its window, bits, links and losses") {
  Random random(1, 1, "cases");
  const auto pick = [&](const Sets& choices) { return choices[random.below(choices.size())]; };
  for (int repetition = 1; repetition <= 60; ++repetition) {
    Sets sets{pick({"algorithm.window=1", "algorithm.window=3", "algorithm.window=7"}),
              pick({"algorithm.bits=1", "algorithm.bits=4", "algorithm.bits=48",
                    "transport.encoding=float64"}),
              pick({"algorithm.links=all", "algorithm.links=sparse"}),
              pick({"mac.kind=ideal", "mac.kind=csma"}),
              // A long burst would make the set-up give a link up.
              repetition % 4 == 1 ? "setup=protocol" : "setup=oracle", "stop.max_iterations=30000"};
    if (repetition % 2 == 0)
      sets = sets + Sets{"channel.kind=gilbert-elliott",
                         pick({"channel.burst_s=0.05", "channel.burst_s=0.5"})};
    if (repetition % 3 == 0)
      sets = sets + Sets{"fault.node=4", "fault.at_s=60", "fault.until_s=61"};
    CAPTURE(repetition, sets);
    const Verdict verdict = run_one(kLossyLasso, sets, repetition).run.verdict;
    CAPTURE(verdict.reason, verdict.last.error.value_or(-1));
    CHECK(verdict.status == Status::converged);
  }
}

}  // namespace wsnsim::test
