// Programs that are at fault, and some that only look so.
#include <csignal>

#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/testbed.hpp"

namespace wsnsim::test {
namespace {

// Every node broadcasts and gathers, after doing `extra` in iteration k.
Verdict exchange_with(const std::function<void(Node&, int k)>& extra) {
  Testbed bed = line_of(4);
  bed.iterations = 300;
  return bed
      .run([&](Node& node) {
        for (int k = 1; node.iterate(); ++k) {
          node.broadcast(bed.filled(0));
          extra(node, k);
          node.gather();
          node.report(bed.filled(0));
        }
      })
      .verdict;
}

}  // namespace

TEST_CASE("a stall says who waits for whom, on every MAC") {
  Testbed bed = two_nodes();
  bed.mac = {GENERATE(from_range(all_macs()))};
  const Verdict verdict = bed.iterate([](Node& node) { return node.gather().sum(); }).verdict;
  CHECK(verdict.status == Status::stalled);
  CHECK(verdict.reason ==
        "node 0 (iteration 1) waits for node 1; node 1 (iteration 1) waits for node 0");
  CHECK(
      bed.run([](Node& node) {
           if (node.address() == 0) node.gather();
           node.sleep(StopRule::kNoLimit);
         })
          .verdict.reason ==
      "node 0 (iteration 1) waits for node 1; node 1 (iteration 1) sleeps or computes without end");
}

TEST_CASE("a run ends even if one node never reports and the others never wait for it") {
  const Testbed bed = two_nodes();
  const Verdict verdict = bed.run([&](Node& node) {
                               while (node.address() == 0 && node.iterate())
                                 node.report(bed.filled(0));
                             })
                              .verdict;
  CHECK(verdict.status == Status::stalled);
  CHECK_THAT(verdict.reason,
             mentions("node 0 has run ahead") && mentions("node 1 (iteration 1) has ended"));
}

TEST_CASE(
    "a program that crashes, throws or breaks Node's rules fails with its node and iteration") {
  const auto reason = [](const std::function<void(Node&)>& mistake) {
    const Verdict verdict = exchange_with([&](Node& node, int k) {
      if (node.address() == 2 && k == 5) mistake(node);
    });
    CHECK(verdict.status == Status::failed);
    CHECK(verdict.reason.starts_with("node 2, iteration 5: "));
    return verdict.reason;
  };
  CHECK_THAT(reason([](Node&) { std::raise(SIGSEGV); }), mentions("Segmentation fault"));
  CHECK_THAT(reason([](Node&) { throw std::runtime_error("no luck"); }), mentions("no luck"));
  CHECK_THAT(reason([](Node&) { throw 7; }), mentions("no std::exception"));  // NOLINT: on purpose
  CHECK_THAT(reason([](Node& node) { node.gather(2); }), mentions("no neighbour"));
  CHECK_THAT(reason([](Node& node) { node.gather(std::vector{0, 0}); }), mentions("twice"));
  CHECK_THAT(reason([](Node& node) { node.iterate(); }), mentions("must end with report()"));
}

TEST_CASE("a program that does not yield is ended") {
  Testbed bed = two_nodes();
  bed.stop.watchdog_s = 0.2;
  const bool sleeps = GENERATE(false, true);
  const Verdict verdict = bed.run([&](Node& node) {
                               node.iterate();
                               for (volatile bool busy = node.address() == 1; busy;) {
                                 if (sleeps) node.sleep(1e-3);
                               }
                             })
                              .verdict;
  CHECK(verdict.status == Status::failed);
  CHECK_THAT(verdict.reason, mentions("node 1, iteration 1") && mentions("stop.watchdog_s"));
}

TEST_CASE("one send or gather too many is caught, once or in every iteration") {
  const Vector zero = Vector::Zero(1);
  const Verdict always = exchange_with([&](Node& node, int) { node.broadcast(zero); });
  CHECK(always.status == Status::failed);
  CHECK_THAT(always.reason, mentions("by iteration 54, node 0 had sent node 1 54 more messages"));

  const int when = GENERATE(1, 5);
  const Verdict sent = exchange_with([&](Node& node, int k) {
    if (node.address() == 1 && k == when) node.broadcast(zero);
  });
  CHECK(sent.status == Status::failed);
  CHECK_THAT(sent.reason, mentions("node 1 had sent node 0 1 more message than"));
  const Verdict gathered = exchange_with([&](Node& node, int k) {
    if (node.address() == 0 && k == when) node.gather();
  });
  CHECK(gathered.status == Status::failed);
  CHECK_THAT(gathered.reason, mentions("node 0 had gathered 1 more message from node 1"));
}

TEST_CASE("a node goes past the limit on iterations if another needs it to") {
  Testbed bed = two_nodes();
  bed.iterations = 4;
  const Outcome outcome = bed.iterate([&](Node& node) {
    if (node.address() == 0) return Vector(node.broadcast(bed.filled(1)));
    node.gather();
    return node.gather().sum();
  });
  CHECK(outcome.verdict.status == Status::limit);
  CHECK(outcome.verdict.last.iteration == 4);
}

TEST_CASE("programs may run behind on purpose") {
  Testbed bed = line_of(4);
  bed.iterations = 300;
  const int delay = GENERATE(1, 2, 20);
  const bool in_batches = GENERATE(false, true);
  const Verdict verdict =
      bed.run([&](Node& node) {
           for (int k = 1; node.iterate(); ++k) {
             node.broadcast(bed.filled(0));
             const int in_batch = k % delay == 0 ? delay : 0;
             for (int left = in_batches ? in_batch : int{k > delay}; left > 0; --left)
               node.gather();
             node.report(bed.filled(0));
           }
         })
          .verdict;
  CHECK(verdict.status == Status::limit);
  CHECK(verdict.last.iteration == 300);
}

}  // namespace wsnsim::test
