#include <cmath>
#include <set>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/sim/core/event_queue.hpp"
#include "wsnsim/sim/core/geometry.hpp"
#include "wsnsim/sim/core/parameters.hpp"
#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/tests/support/catch.hpp"

namespace wsnsim {

namespace {

struct Player {
  void play(int id) {
    REQUIRE(*expected->begin() == std::tuple(event_queue->now(), id, this));
    expected->erase(expected->begin());
  }
  EventQueue* event_queue;
  std::set<std::tuple<Time, int, Player*>>* expected;
  bool is_gone = false;
  mutable int prefetches = 0;
};

}  // namespace

TEST_CASE("the event queue plays events near and far in the order of a sorted set") {
  EventQueue event_queue;
  std::set<std::tuple<Time, int, Player*>> expected;
  std::vector<Player> players(40, {&event_queue, &expected});
  Random random(1, 1, "events");
  for (int id = 0; id < 30'000; ++id) {
    const auto delay = static_cast<Time>(random.below(4) << random.below(30));
    Player* player = &players[random.below(players.size())];
    event_queue.after<&Player::play>(delay, player, id);
    expected.emplace(event_queue.now() + delay, id, player);
    REQUIRE(event_queue.next_time() == std::get<Time>(*expected.begin()));
    while (!expected.empty() && random.below(5) < (id < 20'000 ? 2 : 4)) event_queue.run_next();
    REQUIRE(event_queue.has_foreground() == !expected.empty());
    if (id % 300 != 299) continue;
    event_queue.cancel(player);
    std::erase_if(expected, [&](const auto& event) { return std::get<Player*>(event) == player; });
  }
  while (!expected.empty()) event_queue.run_next();
  CHECK_FALSE(event_queue.has_foreground());
  CHECK(event_queue.next_time() == kNever);
}

TEST_CASE("many distant timers keep their order, and no cancelled owner is asked to prefetch") {
  EventQueue event_queue;
  std::set<std::tuple<Time, int, Player*>> expected;
  std::vector<Player> players(400, {&event_queue, &expected});
  const auto prefetch = [](const void* owner, int, Time) {
    const auto* player = static_cast<const Player*>(owner);
    REQUIRE_FALSE(player->is_gone);
    ++player->prefetches;
  };
  Random random(1, 1, "timers");
  for (int id = 0; id < 40'000; ++id) {
    const auto delay = static_cast<Time>(random.below(64) << random.below(33));
    Player* player = &players[random.below(players.size())];
    if (player->is_gone) continue;
    event_queue.in_background<&Player::play>(delay, player, id, prefetch);
    expected.emplace(event_queue.now() + delay, id, player);
    REQUIRE(event_queue.next_time() == std::get<Time>(*expected.begin()));
    while (expected.size() > 3000) event_queue.run_next();
    if (id % 200 != 199) continue;
    event_queue.cancel(player);
    player->is_gone = true;
    std::erase_if(expected, [&](const auto& event) { return std::get<Player*>(event) == player; });
  }
  while (!expected.empty()) event_queue.run_next();
  CHECK(event_queue.next_time() == kNever);
  for (const Player& player : players) CHECK((player.is_gone || player.prefetches > 0));
}

TEST_CASE("a graph drops loops and repeats, and pairs each link with its reverse") {
  const Graph graph(4, {{2, 0}, {0, 2}, {1, 1}, {3, 2}, {0, 1}});
  CHECK(graph.edges() == std::vector<Edge>{{0, 1}, {0, 2}, {2, 3}});
  CHECK(graph.find_link(1, 3) == -1);
  const int link = graph.find_link(2, 0);
  CHECK(graph.source(link) == 2);
  CHECK(graph.target(link) == 0);
  CHECK(graph.reverse(link) == graph.find_link(0, 2));
}

TEST_CASE("the pairs within a range are those that comparing all pairs finds") {
  Random random(1, 1, "positions");
  std::vector<Position> positions(300);
  for (Position& position : positions)
    position = {random.uniform(-50, 50), random.uniform(-50, 50), random.uniform(0, 30)};
  std::vector<Edge> found, expected;
  for_each_pair_within(positions, 12, [&](int a, int b, double) { found.push_back({a, b}); });
  for (int a = 0; a < 300; ++a) {
    for (int b = a + 1; b < 300; ++b) {
      const Position &p = positions[a], &q = positions[b];
      if (std::hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]) <= 12) expected.push_back({a, b});
    }
  }
  std::ranges::sort(found);
  CHECK(found == expected);
}

TEST_CASE("a random stream depends on its key alone") {
  Random used(7, 2, "purpose");
  const double first = used.uniform();
  CHECK(Random(7, 2, "purpose").uniform() == first);
  CHECK(used.branch(3).uniform() == Random(7, 2, "purpose").branch(3).uniform());
  for (Random other :
       {Random(8, 2, "purpose"), Random(7, 3, "purpose"), Random(7, 2, "other"), used.branch(0)}) {
    CHECK(other.uniform() != first);
  }
}

TEST_CASE("the hash is FNV-1a, which run ids and streams rely on in every release") {
  CHECK(stable_hash("foobar") == 0x85944171f73967e8);
}

TEST_CASE("parameters are checked against their declaration") {
  const std::vector declared{Parameter::real("loss", "").within(0, 1),
                             Parameter::integer("nodes", "").above(1).by_default(2),
                             Parameter::real("range_m", "").optional("none")};
  const Parameters parameters(declared, {{"loss", 1}});
  CHECK(parameters.real("loss") == 1.0);
  CHECK(parameters.integer("nodes") == 2);
  CHECK_FALSE(parameters.given("nodes"));
  CHECK_FALSE(parameters.has("range_m"));
  CHECK(Parameters(declared, {{"loss", 0}, {"nodes", 1e3}}).integer("nodes") == 1000);

  const auto check = [&](const Parameters::Values& given) { return Parameters(declared, given); };
  CHECK_THROWS_WITH(check({}), mentions("missing"));
  CHECK_THROWS_WITH(check({{"loss", 1.5}}), "expected a number from 0 to 1, got 1.5");
  CHECK_THROWS_WITH(check({{"loss", std::nan("")}}), mentions("got nan"));
  CHECK_THROWS_WITH(check({{"loss", 0}, {"nodes", 2.5}}), mentions("a whole number above 1"));
  CHECK_THROWS_WITH(check({{"loss", 0}, {"range", 1}}), mentions("did you mean 'range_m'"));
}

}  // namespace wsnsim
