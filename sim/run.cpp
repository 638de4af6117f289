#include "wsnsim/sim/run.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "wsnsim/sim/program/simulated_node.hpp"

namespace wsnsim {
namespace {

std::vector<double> flops_of(std::span<const Hardware> hardware) {
  std::vector<double> flops(hardware.size());
  std::ranges::transform(hardware, flops.begin(), &Hardware::flops);
  return flops;
}

std::vector<Clock> draw_clocks(const Simulation& simulation) {
  Random random = simulation.radio_random.branch("clocks");
  std::vector<Clock> clocks;
  clocks.reserve(simulation.hardware.size());
  for (const Hardware& node : simulation.hardware)
    clocks.push_back({(node.drift_offset_ppm + random.uniform(-1, 1) * node.drift_ppm) * 1e-6});
  return clocks;
}

std::string names_of(const Privileges& privileges) {
  std::vector<std::string_view> names;
  if (privileges.acknowledged_broadcast) names.emplace_back("acknowledged-broadcast");
  if (privileges.told_of_loss) names.emplace_back("told-of-loss");
  if (privileges.declared_size) names.emplace_back("declared-size");
  if (privileges.scheduled_by_oracle) names.emplace_back("free-schedule");
  return fmt::format("{}", fmt::join(names, " "));
}

}  // namespace

Run::Run(const Simulation& simulation, Pulse& pulse)
    : simulation_(simulation),
      engine_(flops_of(simulation.hardware)),
      world_(simulation.reach != nullptr ? *simulation.reach : simulation.graph, simulation.graph,
             simulation.in_rounds, simulation.hardware, draw_clocks(simulation),
             simulation.sets_up_by_radio, [this](int node) { kill(node); }),
      recorder_(world_.agenda, world_.graph.nodes()),
      capture_(simulation.capture ? std::make_unique<Capture>(
                                        *simulation.capture, world_.graph.nodes(),
                                        simulation.transport.encoding, simulation.mac.is_deployed)
                                  : nullptr),
      air_(world_, simulation.channel, simulation.radio_random.branch("losses"),
           simulation.mac.shares_the_air, capture_.get()),
      transport_(air_, simulation.transport, simulation.mac, simulation.mac_parameters,
                 {simulation.radio_random.branch("backoffs"), simulation.in_rounds, simulation.ids,
                  simulation.time_sources},
                 ready_),
      rounds_(world_, transport_, ready_,
              [this](int link, bool reliably) {
                sampler_.note_give_up(reliably ? 1 : simulation_.transport.max_silent_rounds);
                diagnosis_.note_give_up(link, reliably);
              }),
      datagrams_(air_, transport_, ready_),
      sampler_(simulation, world_, recorder_, payloads_),
      stopper_(simulation.stop, world_),
      balance_(world_.graph, simulation.ids, [this](int link) { return backlog(link); }),
      diagnosis_(simulation, world_, sampler_),
      faults_(simulation.faults, world_, [this](int node) { kill(node); }),
      context_{simulation,
               world_,
               engine_,
               transport_,
               rounds_,
               datagrams_,
               sampler_,
               recorder_,
               balance_,
               pulse,
               payloads_,
               ready_,
               Vector::Zero(simulation.dimension)},
      setup_was_checked_(!simulation.sets_up_by_radio) {
  queues_.reserve(world_.graph.nodes());
  for (int node = 0; node < world_.graph.nodes(); ++node) {
    queues_.emplace_back(context_, node);
    waking_.push_back(node);
  }
}

void Run::start(const std::function<void(const RunOutcome&)>& conclude,
                const std::function<void(std::exception_ptr)>& fail) {
  engine_.run([this](int node) { SimulatedNode(context_, queues_[node], node).run(); },
              [&] { conclude(drive()); }, fail);
}

RunOutcome Run::drive() {
  while (true) {
    // Rows and actors wait until all else at this instant has happened.
    const Time now = world_.agenda.now();
    const bool instant_is_over = world_.agenda.next_time() > now || now == kNever;
    if (instant_is_over) {
      if (std::optional<Ending> end = ending()) return outcome(std::move(*end));
    }
    if (waking_.empty() || !instant_is_over) {
      world_.agenda.run_next();
    } else {
      wake_actors();
    }
    play_queues();
  }
}

void Run::wake_actors() {
  std::erase_if(waking_, [this](int node) { return !world_.alive(node); });
  engine_.resume(waking_, world_.agenda.now());
  std::swap(waking_, ready_);
}

void Run::play_queues() {
  // Playing one queue may let another go on.
  while (!ready_.empty()) {
    playing_.clear();
    std::swap(playing_, ready_);
    for (const int node : playing_) {
      if (queues_[node].play()) waking_.push_back(node);
    }
  }
}

void Run::kill(int node) {
  if (!world_.alive(node)) return;
  sampler_.note_death(node);
  world_.energy.close(node);
  air_.shut_down(node);
  transport_.shut_down(node);
  rounds_.shut_down(node);
  datagrams_.shut_down(node);
  queues_[node].discard();
  world_.nodes_setting_up -= simulation_.sets_up_by_radio && sampler_.is_setting_up(node);
  engine_.turn_off(node, world_.agenda.now());
  diagnosis_.note_change();
}

std::optional<int> Run::backlog(int link) const {
  const int back = world_.graph.reverse(link);
  for (const int end : {link, back}) {
    const int node = world_.graph.source(end);
    if (!world_.links.is_open(end) || !world_.alive(node) || sampler_.has_ended(node))
      return std::nullopt;
  }
  return rounds_.mailboxes().backlog(back);
}

std::optional<Ending> Run::ending() {
  bool took_a_row = false;
  if (sampler_.round_is_ready() || sampler_.sample_is_due()) {
    if (auto end = ending_at_rows(took_a_row)) return end;
  }
  std::optional<Ending> end;
  if (simulation_.in_rounds) {
    end = ending_between_rounds(took_a_row);
  } else {
    end = sampler_.living() == 0 ? diagnosis_.search_for_parts()
                                 : stopper_.between_rows(sampler_.least_steps_of_next_row());
  }
  if (!end && world_.agenda.now() == kNever)
    end = {Status::stalled, "simulated time would pass 63 years"};
  if (end) sampler_.cut_short();
  return end;
}

std::optional<Ending> Run::ending_at_rows(bool& took_one) {
  while (sampler_.round_is_ready()) {
    took_one = true;
    const TraceRow& row = sampler_.take_round();
    if (auto end = stopper_.at_row(row)) return end;
    if (auto mistake = balance_.review(row.iteration - 1, row.error))
      return Ending{Status::failed, *mistake};
  }
  if (!sampler_.sample_is_due()) return std::nullopt;
  const TraceRow sample = sampler_.take_sample();
  if (simulation_.in_rounds) return std::nullopt;
  std::optional<Ending> end = stopper_.at_row(sample);
  if (end) sampler_.cut_short();
  return end;
}

std::optional<Ending> Run::ending_between_rounds(bool took_a_row) {
  const bool stuck = (!world_.agenda.has_foreground() && !transport_.busy() && waking_.empty()) ||
                     sampler_.runaway();
  // The nodes may have found too few neighbours.
  if (world_.nodes_setting_up == 0 && !std::exchange(setup_was_checked_, true))
    diagnosis_.note_change();
  if (diagnosis_.search_is_due(took_a_row || stuck)) {
    if (auto end = diagnosis_.search_for_parts()) return end;
  }
  if (auto end = stopper_.between_rows(sampler_.least_steps_of_next_row())) return end;
  if (!stuck) return std::nullopt;
  if (sampler_.all_rest()) {
    if (simulation_.stop.max_time_s < StopRule::kNoLimit) return std::nullopt;
    return Ending{Status::limit, diagnosis_.with_losses(fmt::format(
                                     "every node was done after iteration {}", sampler_.rounds()))};
  }
  if (std::exchange(context_.holds_at_limit, false)) {
    // Where nodes do not keep in step, some may need others to go beyond the limit.
    for (int node = 0; node < world_.graph.nodes(); ++node) ready_.push_back(node);
    play_queues();
    return ending_between_rounds(took_a_row);
  }
  if (auto end = diagnosis_.search_for_parts()) return end;
  return diagnosis_.stall(rounds_.mailboxes(),
                          [this](int node) { return queues_[node].lets_time_pass(); });
}

RunOutcome Run::outcome(Ending ending) {
  if (capture_) capture_->close();
  if (ending.status == Status::failed)
    return {{.verdict = {ending.status, std::move(ending.reason)}}};
  if (ending.status != Status::converged && !balance_.doubt().empty())
    ending.reason += "; " + balance_.doubt();
  RunOutcome outcome = sampler_.conclude(std::move(ending));
  outcome.verdict.links_given_up = diagnosis_.links_given_up();
  outcome.measures["privileges"] = names_of(world_.privileges);
  if (!datagrams_.were_used()) return outcome;
  std::int64_t drops = 0;
  outcome.details.nodes.resize(world_.graph.nodes());
  for (int node = 0; node < world_.graph.nodes(); ++node) {
    outcome.details.nodes[node]["queue_drops"] = datagrams_.queue_drops(node);
    drops += datagrams_.queue_drops(node);
  }
  outcome.measures["queue_drops"] = drops;
  return outcome;
}

}  // namespace wsnsim
