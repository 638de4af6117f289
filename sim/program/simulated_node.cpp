#include "wsnsim/sim/program/simulated_node.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace wsnsim {
namespace {

using Verb = CallQueue::Verb;

// An algorithm's own vector arithmetic, taken as a multiply and an add per value sent or gathered.
constexpr double kOperationsPerValue = 2;

// An iteration with more is taken for one that never ends.
constexpr int kMostUsefulGathers = 100'000;

void require(bool holds, const char* rule) {
  if (!holds) throw std::logic_error(rule);
}

}  // namespace

SimulatedNode::SimulatedNode(RunContext& context, CallQueue& queue, int node)
    : context_(context),
      calls_queued_(queue),
      node_(node),
      first_link_(context.world.graph.first_link(node)),
      random_(context.simulation.node_random.branch(node)),
      table_(context.world.graph.degree(node)),
      neighbors_(table_.size()) {
  std::iota(neighbors_.begin(), neighbors_.end(), 0);
}

void SimulatedNode::run() {
  context_.pulse.enter(node_, phase());
  actor_ = context_.simulation.make_actor(node_);
  briefing_ = actor_->set_up(*this);
  context_.sampler.note_role(node_, briefing_);
  // What an oracle tells is free, and so is finding it out.
  if (!context_.simulation.sets_up_by_radio) actor_->take_operations();
  add(Verb::end_setup);
  setting_up_ = false;
  heard_.clear();
  last_sent_.reset();
  for (Entry& entry : table_) entry.gathers = entry.sent = entry.gathered = 0;
  context_.pulse.enter(node_, phase());
  context_.pulse.note_progress();
  actor_->run(*this);
  add(Verb::end);
  context_.pulse.leave();
}

// Copies those that are still neighbours, after checking them all.
void SimulatedNode::select(Neighbors neighbors, ShortList<Neighbor>& selected) {
  ++calls_;
  std::size_t count = 0;
  selected.resize(std::max(selected.size(), neighbors.size()));  // it may be `neighbors` itself
  for (const Neighbor neighbor : neighbors) {
    require(neighbor >= 0 && neighbor < table_size(),
            "the algorithm named no neighbour of its node");
    Entry& entry = table_[neighbor];
    require(std::exchange(entry.listed_in, calls_) != calls_, "a call named a neighbour twice");
    if (entry.kept) selected[count++] = neighbor;
  }
  selected.resize(count);
}

// The arithmetic done so far takes its time before anything that follows.
void SimulatedNode::charge_cpu() {
  const double operations = std::exchange(operations_, 0) + actor_->take_operations();
  if (operations > 0)
    calls_queued_.add(Verb::compute, context_.engine.compute_time(node_, operations));
}

void SimulatedNode::add(Verb verb, Neighbors neighbors, SharedPayload payload) {
  charge_cpu();
  calls_queued_.add(verb, neighbors, std::move(payload));
  if (verb == Verb::send) {
    for (const Neighbor neighbor : neighbors) ++table_[neighbor].sent;
    if (calls_queued_.is_long()) catch_up();
  }
}

void SimulatedNode::catch_up() {
  calls_queued_.add(Verb::wake, {}, {});
  context_.pulse.leave();
  context_.engine.wait();
  context_.pulse.enter(node_, phase());
  waited_ = true;
}

void SimulatedNode::keep_only(Neighbors kept) {
  select(kept, selected_);
  std::vector<Neighbor> left;
  neighbors_.erase_if([&](Neighbor neighbor) {
    table_[neighbor].kept = table_[neighbor].listed_in == calls_;
    if (!table_[neighbor].kept) left.push_back(neighbor);
    return !table_[neighbor].kept;
  });
  add(Verb::leave_links, left);
}

bool SimulatedNode::iterate() {
  require(!setting_up_, "iterate() has no place in a set-up step");
  require(std::exchange(reported_, false), "each iteration must end with report()");
  // A node can count, so it starts no iteration beyond the limit while others finish theirs.
  if (static_cast<double>(iteration_) == context_.simulation.stop.max_iterations) {
    add(Verb::hold);
    waited_ = false;
  }
  if (!waited_) catch_up();  // or the queue of a node that never gathers would grow for ever
  waited_ = false;
  if (MessageBalance::is_taken_after(iteration_)) {
    for (const Neighbor j : neighbors_) {
      context_.balance.enter(iteration_, first_link_ + j, table_[j].sent, table_[j].gathered);
    }
  }
  ++iteration_;
  gathers_ = 0;
  context_.pulse.enter(node_, phase());
  context_.pulse.note_progress();
  const LinkUse* use = &context_.world.link_use[first_link_];
  neighbors_.erase_if([&](Neighbor neighbor) {
    table_[neighbor].gathers = 0;
    table_[neighbor].kept = use[neighbor] != LinkUse::given_up;
    return !table_[neighbor].kept;
  });
  // The run is about to end as partitioned.
  return !neighbors_.empty();
}

void SimulatedNode::report(const Vector& estimate) {
  require(!std::exchange(reported_, true), "report() comes once per iterate()");
  require(estimate.size() == context_.zero.size(), "an estimate must have the problem's dimension");
  add(Verb::report, {}, context_.payloads.copy_of(estimate));
}

void SimulatedNode::hand_over(Neighbors receivers, SharedPayload payload) {
  require(!setting_up_ || context_.simulation.sets_up_by_radio,
          "this set-up may not use the radio");
  context_.transport.settings().encoding.round(*payload);
  select(receivers, selected_);
  if (!selected_.empty()) {
    operations_ += kOperationsPerValue * static_cast<double>(payload->values.size());
    add(Verb::send, selected_.span(), payload);
  }
  last_sent_ = std::move(payload);
}

const Vector& SimulatedNode::send(Neighbors receivers, const Vector& values) {
  hand_over(receivers, context_.payloads.copy_of(values));
  return last_sent_->values;
}

void SimulatedNode::send_integers(Neighbors receivers, const Vector& values, int bits, int tag) {
  require(bits >= 1 && bits <= 52 && tag >= 0 && tag < (1 << 24),
          "send_integers() takes 1 to 52 bits and a tag from 0 to 2^24 - 1");
  SharedPayload payload = context_.payloads.copy_of(values);
  payload->integer_bits = bits;
  payload->tag = tag;
  hand_over(receivers, std::move(payload));
}

void SimulatedNode::stay_silent() { add(Verb::send, neighbors()); }

const Inbox& SimulatedNode::gather(Neighbors senders) {
  select(senders, senders_);
  if (senders_.empty()) return *this;
  add(Verb::gather, senders_.span());
  catch_up();
  if (setting_up_ || ++gathers_ <= kMostUsefulGathers) context_.pulse.note_progress();
  for (const Neighbor sender : senders_) {
    ++table_[sender].gathered;
    // A set-up has no iterations whose messages could stand in, so one place serves all its
    // gathers.
    int& gathers = table_[sender].gathers;
    gathers = setting_up_ ? 1 : gathers + 1;
    if (heard_.size() < gathers * table_.size()) heard_.resize(gathers * table_.size());
    Heard& held = heard_[(gathers - 1) * table_.size() + sender];
    if (SharedPayload payload = context_.transport.mailboxes().take(first_link_ + sender)) {
      operations_ += kOperationsPerValue * static_cast<double>(payload->values.size());
      held = {std::move(payload), iteration_};
    } else if (setting_up_) {
      held = {};
    } else if (!held.payload && last_sent_) {
      held = {context_.payloads.copy_of(Vector::Zero(last_sent_->values.size())), 0};
    }
  }
  return *this;
}

Neighbor SimulatedNode::wait_for_any(Neighbors senders) {
  select(senders, selected_);
  if (!setting_up_) context_.balance.stop_watching();
  add(Verb::wait_for_any, selected_.span());
  catch_up();
  const auto first = std::ranges::find_if(selected_, [this](Neighbor sender) {
    return context_.transport.mailboxes().has_arrived(first_link_ + sender);
  });
  return first == selected_.end() ? kNoNeighbor : *first;
}

const SimulatedNode::Heard& SimulatedNode::heard(Neighbor sender) const {
  require(sender >= 0 && sender < table_size() && table_[sender].gathers > 0,
          "the algorithm read a neighbour that it has not gathered in this iteration");
  return heard_[(table_[sender].gathers - 1) * table_.size() + sender];
}

const Vector& SimulatedNode::operator[](Neighbor sender) const {
  const SharedPayload& payload = heard(sender).payload;
  return payload ? payload->values : context_.zero;
}

int SimulatedNode::tag(Neighbor sender) const {
  const SharedPayload& payload = heard(sender).payload;
  return payload ? payload->tag : 0;
}

int SimulatedNode::age(Neighbor sender) const {
  const Heard& held = heard(sender);
  return static_cast<int>(held.payload ? iteration_ - held.iteration
                                       : std::max<std::int64_t>(iteration_, 1));
}

Vector SimulatedNode::sum() const {
  Vector total;
  for (const Neighbor sender : senders_) {
    const SharedPayload& payload = heard(sender).payload;
    if (!payload) continue;
    if (total.size() == 0) {
      total = payload->values;
    } else {
      require(payload->values.size() == total.size(), "sum() needs messages of one size");
      total += payload->values;
    }
  }
  if (total.size() == 0) total = context_.zero;
  return total;
}

void SimulatedNode::compute(double operations) {
  require(operations >= 0, "compute() takes a count of at least 0");
  operations_ += operations;
}

void SimulatedNode::sleep(double seconds) {
  require(seconds >= 0, "sleep() takes a time of at least 0");
  charge_cpu();
  calls_queued_.add(Verb::sleep, from_seconds(seconds));
  if (calls_queued_.is_long()) catch_up();
}

double SimulatedNode::time_s() {
  charge_cpu();
  catch_up();
  return to_seconds(context_.world.agenda.now());
}

double SimulatedNode::battery_left_j() {
  time_s();
  return context_.world.hardware[node_].battery_j - context_.world.energy.spent_j(node_);
}

}  // namespace wsnsim
