#include "wsnsim/sim/program/call_queue.hpp"

#include <algorithm>

namespace wsnsim {

CallQueue::CallQueue(RunContext& context, int node)
    : context_(context),
      node_(node),
      first_link_(context.world.graph.first_link(node)),
      values_sent_(context.world.graph.degree(node), 0) {}

void CallQueue::add(Verb verb, Neighbors neighbors, SharedPayload payload) {
  actions_.push_back({.verb = verb,
                      .first_link = static_cast<int>(links_.size()),
                      .links = static_cast<int>(neighbors.size()),
                      .payload = std::move(payload)});
  for (const Neighbor neighbor : neighbors) links_.push_back(first_link_ + neighbor);
}

void CallQueue::add(Verb compute_or_sleep, Time duration) {
  if (duration > 0) actions_.push_back({.verb = compute_or_sleep, .duration = duration});
}

bool CallQueue::play() {
  if (actions_.empty() || !context_.world.alive(node_)) return false;
  for (; played_ < actions_.size(); ++played_) {
    if (!perform(actions_[played_])) return false;
  }
  actions_.clear();
  links_.clear();
  played_ = 0;
  return true;
}

bool CallQueue::perform(Action& action) {
  const auto links = links_.span().subspan(action.first_link, action.links);
  switch (action.verb) {
    case Verb::compute:
    case Verb::sleep: return pass_time(action);
    case Verb::gather:
    case Verb::wait_for_any: return wait_for_messages(action, links);
    case Verb::send:
      if (action.payload && !setting_up_) count_step(links, action.payload->values.size());
      context_.transport.send(node_, links, action.payload, reliably());
      return true;
    case Verb::wake: return true;
    case Verb::hold: return !context_.holds_at_limit;
    default: break;
  }

  // The rest wait for the node's own frames, so that they are booked to the right phase.
  if (!context_.transport.await_quiet(node_)) return false;
  if (action.verb == Verb::report) {
    context_.sampler.note_report(node_, std::move(action.payload));
    std::ranges::fill(values_sent_.span(), 0);
    most_values_sent_ = 0;
  } else if (action.verb == Verb::end) {
    if (!std::exchange(action.begun, true)) context_.sampler.note_program_end(node_);
    return false;
  } else if (action.verb == Verb::end_setup) {
    setting_up_ = false;
    context_.world.nodes_setting_up -= context_.simulation.sets_up_by_radio;
    context_.sampler.note_setup_end(node_);
  } else {
    for (const int link : links) context_.transport.mailboxes().leave_unused(link);
  }
  return true;
}

bool CallQueue::pass_time(Action& action) {
  if (!std::exchange(action.begun, true)) {
    timer_runs_ = true;
    if (action.verb == Verb::compute) context_.world.energy.set_computing(node_, true);
    Agenda& agenda = context_.world.agenda;
    // Only a limit can end a wait that outlasts the clock. Without one, the run has stalled.
    if (agenda.now() + action.duration < kNever || context_.simulation.stop.ends_while_idle()) {
      agenda.after<&CallQueue::end_timer>(action.duration, this, node_);
    }
  }
  return !timer_runs_;
}

void CallQueue::end_timer(int) {
  timer_runs_ = false;
  context_.world.energy.set_computing(node_, false);
  context_.to_play.push_back(node_);
}

bool CallQueue::wait_for_messages(Action& action, std::span<const int> links) {
  Mailboxes& mailboxes = context_.transport.mailboxes();
  const bool one_is_enough = action.verb == Verb::wait_for_any;
  using enum Mailboxes::Until;
  // A set-up must not wait on for a message that only the lost neighbour would have started.
  const auto for_one = setting_up_ ? any_or_given_up : any;
  if (!std::exchange(action.begun, true)) {
    mailboxes.await(node_, links, one_is_enough ? for_one : all, reliably());
  }
  if (!mailboxes.wait_is_over(node_)) return false;
  if (one_is_enough) mailboxes.stop_waiting(links);
  return true;
}

// A node's steps in an iteration are the most vectors that it handed to any one neighbour: one
// vector for all and one for each are both one step.
void CallQueue::count_step(std::span<const int> links, std::int64_t values) {
  const std::int64_t before = most_values_sent_;
  for (const int link : links) {
    most_values_sent_ = std::max(most_values_sent_, values_sent_[link - first_link_] += values);
  }
  context_.sampler.note_handed_over(node_, most_values_sent_ - before, values * std::ssize(links));
}

}  // namespace wsnsim
