#include "wsnsim/sim/simulate.hpp"

#include <algorithm>
#include <cstdio>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include "wsnsim/sim/core/process.hpp"
#include "wsnsim/sim/core/wire.hpp"
#include "wsnsim/sim/program/simulated_node.hpp"

namespace wsnsim {
namespace {

constexpr std::int64_t kLinksSearchedFreely = 100'000'000;

RunOutcome failure(std::string reason) {
  return {{.verdict = {Status::failed, std::move(reason)}}};
}

std::vector<double> flops_of(std::span<const Hardware> hardware) {
  std::vector<double> flops(hardware.size());
  std::ranges::transform(hardware, flops.begin(), &Hardware::flops);
  return flops;
}

// Into how many parts the live nodes fall, over the links that both ends still use.
int count_parts(const World& world) {
  const Graph& graph = world.graph;
  std::vector<bool> seen(graph.nodes());
  std::vector<int> stack;
  int parts = 0;
  for (int start = 0; start < graph.nodes(); ++start) {
    if (seen[start] || !world.alive(start)) continue;
    ++parts;
    seen[start] = true;
    for (stack.push_back(start); !stack.empty();) {
      const int node = stack.back();
      stack.pop_back();
      for (int link = graph.first_link(node); link < graph.first_link(node + 1); ++link) {
        const int next = graph.target(link);
        if (seen[next] || !world.alive(next) || world.link_use[link] != LinkUse::open ||
            world.link_use[graph.reverse(link)] != LinkUse::open) {
          continue;
        }
        seen[next] = true;
        stack.push_back(next);
      }
    }
  }
  return parts;
}

// Puts the layers together, and is the medium's actor.
class Run final : private TransportClient {
 public:
  Run(const Simulation& simulation, Pulse& pulse)
      : simulation_(simulation),
        engine_(flops_of(simulation.hardware)),
        world_(simulation.graph, simulation.hardware, [this](int node) { kill(node); }),
        capture_(simulation.capture ? std::make_unique<Capture>(*simulation.capture) : nullptr),
        transport_(
            world_, simulation.transport, [this](MacClient& client) { return make_mac(client); },
            *this, capture_.get()),
        sampler_(simulation, world_, payloads_),
        balance_(world_.graph, simulation.ids, [this](int link) { return backlog(link); }),
        context_{simulation, world_,    engine_,
                 transport_, sampler_,  balance_,
                 pulse,      payloads_, Vector::Zero(simulation.dimension)} {
    queues_.reserve(world_.graph.nodes());
    for (int node = 0; node < world_.graph.nodes(); ++node) {
      queues_.emplace_back(context_, node);
      waking_.push_back(node);
    }
    if (simulation.sets_up_by_radio) world_.nodes_setting_up = world_.graph.nodes();
    schedule_faults();
  }

  // `conclude` does not return.
  void start(const std::function<void(const RunOutcome&)>& conclude) {
    engine_.run([this](int node) { SimulatedNode(context_, queues_[node], node).run(); },
                [&] { conclude(guarded([this] { return play_to_the_end(); })); },
                [&](const std::exception_ptr& thrown) {
                  conclude(guarded([&]() -> RunOutcome { std::rethrow_exception(thrown); }));
                });
  }

  template <class Work>
  static RunOutcome guarded(Work work) {
    try {
      return work();
    } catch (const std::bad_alloc&) {
      return failure("out of memory");
    } catch (const std::exception& error) {
      return failure(error.what());
    } catch (...) {
      return failure("something was thrown that is no std::exception");
    }
  }

 private:
  std::unique_ptr<Mac> make_mac(MacClient& client) {
    return simulation_.make_mac({.world = world_,
                                 .channel = simulation_.channel,
                                 .client = client,
                                 .losses = simulation_.radio_random.branch("losses"),
                                 .backoffs = simulation_.radio_random.branch("backoffs"),
                                 .reliable = simulation_.transport.reliable,
                                 .broadcasts = !simulation_.transport.unicast});
  }

  void schedule_faults() {
    for (int index = 0; index < std::ssize(simulation_.faults); ++index) {
      const Fault& fault = simulation_.faults[index];
      world_.first_fault = std::min(world_.first_fault, from_seconds(fault.at_s));
      world_.agenda.in_background<&Run::begin_fault>(from_seconds(fault.at_s), this, index);
      if (fault.until_s) {
        world_.agenda.in_background<&Run::end_fault>(from_seconds(*fault.until_s), this, index);
      }
    }
  }

  void begin_fault(int index) {
    const Fault& fault = simulation_.faults[index];
    if (fault.other_end) {
      hold_down(fault, 1);
    } else {
      kill(fault.node);
    }
  }
  void end_fault(int index) { hold_down(simulation_.faults[index], -1); }

  void hold_down(const Fault& fault, int change) {
    const int link = world_.graph.find_link(fault.node, *fault.other_end);
    world_.link_faults[link] += change;
    world_.link_faults[world_.graph.reverse(link)] += change;
  }

  void kill(int node) {
    if (!world_.alive(node)) return;
    sampler_.note_death(node);
    world_.energy.close(node);
    transport_.shut_down(node);
    world_.nodes_setting_up -= simulation_.sets_up_by_radio && sampler_.is_setting_up(node);
    engine_.turn_off(node, world_.agenda.now());
    network_changed_ = true;
  }

  void look_again(int node) override { context_.to_play.push_back(node); }

  void gave_up(int link, bool reliably) override {
    network_changed_ = true;
    sampler_.note_give_up(reliably ? 1 : simulation_.transport.max_silent_rounds);
    if (links_given_up_++ == 0) first_given_up_ = {link, reliably};
    const int node = world_.graph.source(link);
    const auto uses = std::span(world_.link_use)
                          .subspan(world_.graph.first_link(node), world_.graph.degree(node));
    a_node_is_alone_ |= std::ranges::count(uses, LinkUse::open) == 0;
  }

  std::optional<int> backlog(int link) {
    const int back = world_.graph.reverse(link);
    for (const int end : {link, back}) {
      const int node = world_.graph.source(end);
      if (world_.link_use[end] != LinkUse::open || !world_.alive(node) || sampler_.has_ended(node))
        return std::nullopt;
    }
    return transport_.mailboxes().backlog(back);
  }

  RunOutcome play_to_the_end() {
    std::optional<RunOutcome> outcome;
    while (true) {
      // Rows and actors wait until all else at this instant has happened.
      const Time now = world_.agenda.now();
      const bool instant_is_over = world_.agenda.next_time() > now || now == kNever;
      if (instant_is_over) outcome = conclude_if_over();
      if (outcome) break;
      if (waking_.empty() || !instant_is_over) {
        world_.agenda.run_next();
      } else {
        wake_actors();
      }
      play_queues();
    }
    if (capture_) capture_->close();
    Verdict& verdict = outcome->verdict;
    verdict.links_given_up = links_given_up_;
    const bool unexplained =
        verdict.status != Status::converged && verdict.status != Status::failed;
    if (unexplained && !balance_.doubt().empty()) verdict.reason += "; " + balance_.doubt();
    outcome->measures["privileges"] = privileges();
    return std::move(*outcome);
  }

  std::string privileges() const {
    std::vector<std::string_view> names;
    if (world_.acknowledged_a_broadcast) names.emplace_back("acknowledged-broadcast");
    if (world_.told_of_a_loss) names.emplace_back("told-of-loss");
    return fmt::format("{}", fmt::join(names, " "));
  }

  void wake_actors() {
    std::erase_if(waking_, [this](int node) { return !world_.alive(node); });
    engine_.resume(waking_, world_.agenda.now());
    std::swap(waking_, context_.to_play);
  }

  void play_queues() {
    // Playing one queue may let another go on.
    while (!context_.to_play.empty()) {
      playing_.clear();
      std::swap(playing_, context_.to_play);
      for (const int node : playing_) {
        if (queues_[node].play()) waking_.push_back(node);
      }
    }
  }

  std::optional<RunOutcome> conclude_if_over() {
    bool added_a_row = false;
    while (sampler_.row_is_ready()) {
      if (auto outcome = sampler_.add_row()) return outcome;
      const TraceRow& row = sampler_.last_row();
      if (auto mistake = balance_.review(row.iteration - 1, row.error)) return failure(*mistake);
      added_a_row = true;
    }
    const bool stuck = (!world_.agenda.has_foreground() && !transport_.busy() && waking_.empty()) ||
                       sampler_.runaway();
    // Where deaths are many and the network is large, a search after each would be quadratic, so
    // then it waits for a row.
    const bool search_now = links_searched_ < kLinksSearchedFreely || sampler_.living() < 2;
    if (network_changed_ && (stuck || search_now || added_a_row || a_node_is_alone_)) {
      if (auto outcome = conclude_if_apart()) return outcome;
    }
    if (auto limit = sampler_.limit_between_rows())
      return sampler_.cut_short(Status::limit, *limit);
    if (stuck && !sampler_.all_rest() && std::exchange(context_.holds_at_limit, false)) {
      // Where nodes do not keep in step, some may need others to go beyond the limit.
      for (int node = 0; node < world_.graph.nodes(); ++node) look_again(node);
      play_queues();
      return conclude_if_over();
    }
    if (stuck && !sampler_.all_rest()) {
      if (auto outcome = conclude_if_apart()) return outcome;
      return sampler_.cut_short(Status::stalled, with_losses(who_waits_for_whom()));
    }
    if (stuck && simulation_.stop.max_time_s == StopRule::kNoLimit) {
      return sampler_.cut_short(Status::limit,
                                with_losses(fmt::format("every node was done after iteration {}",
                                                        sampler_.last_row().iteration)));
    }
    if (world_.agenda.now() == kNever)
      return sampler_.cut_short(Status::stalled, "simulated time would pass 63 years");
    return std::nullopt;
  }

  std::optional<RunOutcome> conclude_if_apart() {
    network_changed_ = false;
    links_searched_ += world_.graph.links();
    if (sampler_.living() < 2) {
      return sampler_.cut_short(Status::stalled, sampler_.living() == 0
                                                     ? "every node has died"
                                                     : "all nodes but one have died");
    }
    const int parts = count_parts(world_);
    if (parts == 1) return std::nullopt;
    return sampler_.cut_short(Status::partitioned,
                              with_losses(fmt::format("the live nodes fell into {} parts", parts)));
  }

  // From the node that is furthest behind, along the waits, to one that waits for nobody or was
  // named.
  std::string who_waits_for_whom() {
    constexpr std::size_t kMostNamed = 6;
    const Graph& graph = world_.graph;
    int node = -1;
    for (int other = 0; other < graph.nodes(); ++other) {
      const bool rests = sampler_.has_ended(other) && sampler_.reports(other) > 0;
      if (!world_.alive(other) || rests) continue;
      if (node < 0 || sampler_.reports(other) < sampler_.reports(node)) node = other;
    }
    std::vector<std::string> parts;
    if (const auto ahead = sampler_.runaway()) {
      parts.push_back(fmt::format("node {} has run ahead to iteration {}", simulation_.ids[*ahead],
                                  sampler_.reports(*ahead)));
    }
    for (std::set<int> named; named.size() < kMostNamed && named.insert(node).second;) {
      std::string& part = parts.emplace_back(fmt::format(
          "node {} ({})", simulation_.ids[node],
          phase_in_words(sampler_.is_setting_up(node) ? kSettingUp : sampler_.reports(node) + 1)));
      int link = graph.first_link(node);
      while (link < graph.first_link(node + 1) && !transport_.mailboxes().is_awaited(link)) ++link;
      if (sampler_.has_ended(node)) {
        part += " has ended its program";
      } else if (link == graph.first_link(node + 1)) {
        part += queues_[node].lets_time_pass() ? " sleeps or computes without end" : " is busy";
      } else {
        node = graph.target(link);
        part += " waits for node " + simulation_.ids[node];
      }
    }
    return fmt::format("{}", fmt::join(parts, "; "));
  }

  std::string with_losses(std::string reason) const {
    if (const int dead = world_.graph.nodes() - sampler_.living(); dead > 0) {
      reason += fmt::format("; {} died", dead);
    }
    if (links_given_up_ == 0) return reason;
    const TransportSettings& transport = simulation_.transport;
    const auto [link, reliably] = first_given_up_;
    return reason + fmt::format("; {} neighbours were given up after {}, first node {} by node {}",
                                links_given_up_,
                                reliably
                                    ? fmt::format("{} unanswered attempts", transport.max_attempts)
                                    : fmt::format("{} silent rounds", transport.max_silent_rounds),
                                simulation_.ids[world_.graph.target(link)],
                                simulation_.ids[world_.graph.source(link)]);
  }

  const Simulation& simulation_;
  PayloadPool payloads_;
  Engine engine_;
  World world_;
  std::unique_ptr<Capture> capture_;
  Transport transport_;
  Sampler sampler_;
  MessageBalance balance_;
  RunContext context_;
  std::vector<CallQueue> queues_;
  std::vector<int> playing_;
  std::vector<int> waking_;
  bool network_changed_ = false;
  bool a_node_is_alone_ = false;
  std::int64_t links_searched_ = 0;
  int links_given_up_ = 0;
  std::pair<int, bool> first_given_up_;  // the link, and whether by attempts
};

}  // namespace

RunOutcome simulate(const Simulation& simulation) {
  const Watchdog watchdog(simulation.ids);
  ChildProcess child([&](const Connection& parent) {
    // Leaves without unwinding: taking down every actor would cost as much as a short run.
    const auto conclude = [&](const RunOutcome& outcome) {
      WireWriter wire;
      transfer_verdict(wire, outcome.verdict);
      wire(outcome.trace, outcome.nodes, outcome.estimates, outcome.measures);
      std::fflush(stdout);
      _exit(parent.send(wire.bytes()) ? 0 : 1);
    };
    conclude(Run::guarded([&] {
      Run(simulation, watchdog.pulse()).start(conclude);
      return failure("SimGrid ended the run");
    }));
  });

  if (!watchdog.await(child.connection(), simulation.stop.watchdog_s)) {
    return failure(fmt::format(
        "{}: the program did not yield for {} s of wall time; stop.watchdog_s allows more",
        watchdog.last_program(), simulation.stop.watchdog_s));
  }
  const auto message = child.connection().receive();
  RunOutcome outcome = message ? RunOutcome() : failure("the run " + child.cause_of_death());
  if (message) {
    WireReader wire(*message);
    transfer_verdict(wire, outcome.verdict);
    wire(outcome.trace, outcome.nodes, outcome.estimates, outcome.measures);
  }
  if (watchdog.program_is_running())
    outcome.verdict.reason.insert(0, watchdog.last_program() + ": ");
  return outcome;
}

}  // namespace wsnsim
