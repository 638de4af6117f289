// In each period a node waits for its children's pools, adds its own, and sends that to its parent.
// The root solves, and the result goes down. For a child that is late, its last pool stands in, as
// in TAG (Madden, Franklin, Hellerstein and Hong 2002).
//
// A node that gets no more results calls for a parent. Those that have a newer result offer it, the
// nearest to the root first, and it takes the first offer. So, as in AODV, no loop can form.
#include "wsnsim/algorithms/protocols/repeated_pass.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "wsnsim/sim/program/knowledge.hpp"

namespace wsnsim {
namespace {

// Periods follow the arrival of data, which no node's clock can shift.
std::int64_t period_at(double time_s, double period_s) {
  return static_cast<std::int64_t>(std::floor((time_s + 1e-6) / period_s));
}

std::optional<Datagram> receive_until(Node& node, double time_s) {
  return node.receive(node.clock_s() + std::max(time_s - node.time_s(), 1e-9));
}

struct Header {
  enum Kind : std::uint32_t { pool, result, call, offer };
  static constexpr int kNumberBits = 22;
  static constexpr int kDeepest = 255;

  std::uint32_t kind : 2;
  std::uint32_t depth : 8;  // of the sender
  // The nodes in a pool, or else the period of the sender's last result.
  std::uint32_t number : kNumberBits;
};

class TreeMember {
 public:
  TreeMember(Node& node, NodeCost& cost, const Pooling& pooling, double period_s, int patience)
      : node_(node), cost_(cost), pooling_(pooling), period_s_(period_s), patience_(patience) {
    const Knowledge& tree = knowledge_of(node);
    if (tree.parent != kNoNeighbor && !is_root()) parent_ = node.address_of(tree.parent);
    period_ = period_at(node.time_s(), period_s);
    result_period_ = period_ - patience - 1;
    for (const Neighbor child : tree.children)
      children_[node.address_of(child)].period = period_ - 1;
    expect_result();
    const bool has_restarted = period_ > 0;
    if (!is_root() && (!parent_ || has_restarted))
      next_call_s_ = node.time_s() + node.random().uniform() * period_s / 32;
  }

  void run() {
    while (true) {
      const double now_s = node_.time_s();
      if (period_at(now_s, period_s_) > period_) begin_period(period_at(now_s, period_s_));
      if (!has_passed_ && (now_s >= deadline_s() || !awaits_child())) pass_up();
      if (now_s >= next_call_s_) call_for_parent();
      answer_callers();
      double next_s =
          std::min(has_passed_ ? (period_ + 1) * period_s_ : deadline_s(), next_call_s_);
      while (!offers_.empty() && offers_.begin()->first <= now_s)
        node_.post_values(offers_.extract(offers_.begin()).mapped(), *result_,
                          header(Header::offer, result_period_));
      if (!offers_.empty()) next_s = std::min(next_s, offers_.begin()->first);
      if (const auto datagram = receive_until(node_, next_s)) take(*datagram);
    }
  }

 private:
  struct Child {
    Pool pool{};
    std::int64_t period = 0;  // in which it was last heard
  };

  Bytes header(Header::Kind kind, std::int64_t number) const {
    Header made{};
    made.kind = kind & 3U;
    made.depth = static_cast<std::uint8_t>(depth_);
    made.number = number & ((1 << Header::kNumberBits) - 1);
    return to_bytes(made);
  }
  // The last period with this number, up to the present one.
  std::int64_t period_of(const Header& heard) const {
    const std::int64_t present = period_at(node_.time_s(), period_s_);
    return present - ((present - heard.number) & ((1 << Header::kNumberBits) - 1));
  }

  bool is_root() const { return knowledge_of(node_).is_sink; }
  // From 1 at the root towards 0, so that a node stops waiting before its parent does.
  double nearness() const { return 4.0 / (4 + depth_); }
  double deadline_s() const { return (period_ + 0.4 * nearness()) * period_s_; }
  bool awaits_child() const {
    return std::ranges::any_of(
        children_, [this](const auto& child) { return child.second.period == period_ - 1; });
  }

  void begin_period(std::int64_t period) {
    period_ = period;
    has_passed_ = false;
    callers_.clear();
    std::erase_if(children_,
                  [this](const auto& child) { return child.second.period < period_ - patience_; });
  }

  void pass_up() {
    has_passed_ = true;
    Pool total{pooling_.own(cost_), 1};
    for (const auto& [address, child] : children_) {
      if (child.pool.nodes == 0) continue;
      pooling_.add(total.values, child.pool.values);
      total.nodes += child.pool.nodes;
    }
    if (parent_) {
      node_.post_values(*parent_, total.values, header(Header::pool, total.nodes));
    } else if (is_root()) {
      // With too few of the nodes, the last result is better than a guess.
      const bool is_whole = total.nodes >= knowledge_of(node_).nodes;
      const bool suffices =
          is_whole || !pooling_.suffices || pooling_.suffices(cost_, total.values);
      pass_down(suffices ? pooling_.solve(cost_, total) : result_.value_or(cost_.zero()), period_);
    }
  }

  void pass_down(const Vector& result, std::int64_t period) {
    result_ = result;
    result_period_ = period;
    expect_result();
    node_.report(result);
    for (const auto& [address, child] : children_)
      node_.post_values(address, result, header(Header::result, period));
  }

  // The neighbours of its table have the better links, so it answers them sooner.
  void answer_callers() {
    std::erase_if(callers_, [this](const auto& caller) {
      if (!result_ || caller.second >= result_period_) return false;
      if (caller.first == parent_ || children_.contains(caller.first)) return true;
      const bool is_neighbor = std::ranges::any_of(
          node_.neighbors(), [&](Neighbor j) { return node_.address_of(j) == caller.first; });
      const double share =
          1 - nearness() + (is_neighbor ? 0 : 0.5) + node_.random().uniform(0, 0.1);
      offers_.emplace(node_.time_s() + share * period_s_ / 16, caller.first);
      return true;
    });
  }

  void expect_result() {
    calls_ = 0;
    if (!is_root())
      next_call_s_ = node_.time_s() + (patience_ + node_.random().uniform(0.5, 0.6)) * period_s_;
  }

  // A few times in quick succession, and then once a period.
  void call_for_parent() {
    constexpr int kQuickCalls = 4;
    node_.post(kEveryone, header(Header::call, std::max(result_period_, period_ - patience_ - 1)));
    next_call_s_ = node_.time_s() +
                   node_.random().uniform(0.9, 1.1) * period_s_ / (++calls_ < kQuickCalls ? 8 : 1);
  }

  void take(const Datagram& datagram) {
    const auto heard = from_bytes<Header>(datagram.bytes);
    if (heard.kind == Header::pool) {
      children_[datagram.sender] = {{datagram.values, static_cast<int>(heard.number)},
                                    period_at(node_.time_s(), period_s_)};
    } else if (heard.kind == Header::call) {
      children_.erase(datagram.sender);
      callers_[datagram.sender] = period_of(heard);
    } else if (!is_root() && period_of(heard) > result_period_ &&
               (heard.kind == Header::offer ? calls_ > 0 : datagram.sender == parent_)) {
      parent_ = datagram.sender;
      children_.erase(datagram.sender);
      depth_ = std::min<int>(heard.depth + 1, Header::kDeepest);
      pass_down(datagram.values, period_of(heard));
      if (heard.kind == Header::offer) pass_up();  // so that the new parent waits for the next
    }
  }

  Node& node_;
  NodeCost& cost_;
  const Pooling& pooling_;
  double period_s_;
  int patience_;
  std::optional<int> parent_;
  std::map<int, Child> children_;  // by address
  int depth_ = 0;
  std::int64_t period_ = 0;
  bool has_passed_ = false;
  std::optional<Vector> result_;
  std::int64_t result_period_ = 0;
  double next_call_s_ = std::numeric_limits<double>::infinity();
  int calls_ = 0;
  std::map<int, std::int64_t>
      callers_;  // whom it could not help in this period, and their last results
  std::multimap<double, int> offers_;  // when to make each, and to whom
};

class RepeatedPass final : public Protocol {
 public:
  RepeatedPass(Pooling pooling, const Passes& passes, int patience)
      : pooling_(std::move(pooling)), passes_(passes), patience_(patience) {}

  Setup setup() const override { return {.tree = passes_.start_on_tree}; }
  void run(Node& node, LocalCost& cost) const override {
    TreeMember(node, NodeCost::of(cost), pooling_, passes_.period_s, patience_).run();
  }

 private:
  Pooling pooling_;
  Passes passes_;
  int patience_;
};

class RepeatedAlone final : public Protocol {
 public:
  RepeatedAlone(double weight, double period_s) : weight_(weight), period_s_(period_s) {}

  void run(Node& node, LocalCost& cost) const override {
    while (true) {
      node.report(minimize_by_prox(cost, weight_));
      const std::int64_t period = period_at(node.time_s(), period_s_);
      while (period_at(node.time_s(), period_s_) == period)
        receive_until(node, (period + 1) * period_s_);
    }
  }

 private:
  double weight_;
  double period_s_;
};

}  // namespace

std::unique_ptr<Protocol> repeat_on_tree(Pooling pooling, const Passes& passes, int patience) {
  return std::make_unique<RepeatedPass>(std::move(pooling), passes, patience);
}

std::unique_ptr<Protocol> repeat_alone(double weight, double period_s) {
  return std::make_unique<RepeatedAlone>(weight, period_s);
}

}  // namespace wsnsim
