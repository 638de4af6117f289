#include "wsnsim/algorithms/support/accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "wsnsim/algorithms/offers.hpp"
#include "wsnsim/algorithms/support/capabilities.hpp"
#include "wsnsim/algorithms/support/metrics.hpp"
#include "wsnsim/algorithms/support/units.hpp"

namespace wsnsim {
namespace {

// A longer target has a part for each node.
double measure(Estimates estimates, const Vector& target, Metric metric) {
  // Scaling first keeps the squares of very small or large data within range.
  const auto scale_of = [](const auto& part) {
    const double length = part.stableNorm();
    return length > 0 ? 1 / length : 1;
  };
  const double whole_scale = scale_of(target);
  double sum = 0;
  double largest = 0;
  int count = 0;
  for (Eigen::Index node = 0; node < std::ssize(estimates); ++node) {
    const Vector* estimate = estimates[node];
    if (estimate == nullptr) continue;
    const bool is_shared = target.size() == estimate->size();
    const auto part = target.segment(is_shared ? 0 : node * estimate->size(), estimate->size());
    const double squared =
        ((is_shared ? whole_scale : scale_of(part)) * (*estimate - part)).squaredNorm();
    if (metric == Metric::first || std::isnan(squared)) return std::sqrt(squared);
    sum += squared;
    largest = std::max(largest, squared);
    ++count;
  }
  if (metric == Metric::max) return std::sqrt(largest);
  return std::sqrt(metric == Metric::rms ? sum / count : sum);
}

class Assessor {
 public:
  Assessor(const Problem& problem, const Graph& sensors, Vector optimum, JudgingRules rules)
      : problem_(problem),
        offers_(capabilities_of(problem)),
        sensors_(sensors),
        rules_(std::move(rules)),
        stops_on_error_(rules_.stops_on == std::vector<std::string>{"error"}),
        counted_(sensors.nodes()),
        optimum_(std::move(optimum)),
        truth_(problem.truth()),
        has_no_optimum_(optimum_.size() == 0 && offers_.stream == nullptr) {
    std::iota(counted_.begin(), counted_.end(), 0);
  }

  Errors judge(Estimates relative, double time_s) {
    const Estimates estimates = take_in(relative, time_s);
    if (estimates.empty()) return {};
    const std::optional<Vector> assembled = problem_.assemble(estimates);
    const Vector* const answer = assembled ? &*assembled : nullptr;
    const Estimates compared = assembled ? Estimates(&answer, 1) : estimates;
    Errors errors;
    if (truth_) errors.truth_error = measure(compared, *truth_, rules_.metric);
    if (optimum_.size() > 0) errors.error = measure(compared, optimum_, rules_.metric);
    if (has_no_optimum_) errors.error = errors.truth_error;
    if (!errors.error && std::ranges::any_of(estimates, [](const Vector* x) {
          return x != nullptr && !x->allFinite();
        }))
      errors.criterion = std::numeric_limits<double>::infinity();
    if (!stops_on_error_ && !errors.criterion)
      errors.criterion = criterion(estimates, errors.error);
    return errors;
  }

  std::vector<double> judge_each(Estimates relative, double time_s) {
    const Estimates estimates = take_in(relative, time_s);
    if (estimates.empty() || problem_.assemble(estimates)) return {};
    const Vector target = has_no_optimum_ ? truth_.value_or(Vector()) : optimum_;
    if (target.size() == 0) return {};
    std::vector<double> errors;
    for (const Vector* estimate : estimates) {
      const Eigen::Index size = problem_.dimension();
      const Vector part =
          target.segment(target.size() == size ? 0 : std::ssize(errors) * size, size);
      errors.push_back(estimate == nullptr ? std::numeric_limits<double>::quiet_NaN()
                                           : measure({&estimate, 1}, part, Metric::max));
    }
    return errors;
  }

  Measures describe(Estimates relative, double time_s, bool is_end) {
    if (!is_end && rules_.traced.empty()) return {};
    const Estimates estimates = take_in(relative, time_s);
    Measures measures;
    if (estimates.empty()) return measures;
    const auto is_wanted = [&](const char* name) {
      return std::ranges::count(rules_.traced, name) > 0;
    };
    for (const char* name : kMetricColumns) {
      const std::optional<double> value =
          is_end || is_wanted(name) ? metrics().of(name, estimates) : std::nullopt;
      if (value)
        measures[name] = std::isnan(*value) ? std::numeric_limits<double>::infinity() : *value;
    }
    if (!is_end && is_wanted(kIterates)) measures[kIterates] = in_words(estimates);
    return measures;
  }

 private:
  // In the problem's coordinates, or none if all nodes are off.
  Estimates take_in(Estimates estimates, double time_s) {
    estimates = estimates.first(sensors_.nodes());
    if (std::ranges::count(estimates, nullptr) == sensors_.nodes()) return {};
    follow(estimates, time_s);
    if (rules_.start == nullptr) return estimates;
    moved_.resize(estimates.size());
    pointers_.resize(estimates.size());
    for (std::size_t node = 0; node < estimates.size(); ++node)
      pointers_[node] =
          estimates[node] == nullptr ? nullptr : &(moved_[node] = *estimates[node] + *rules_.start);
    return pointers_;
  }

  void follow(Estimates estimates, double time_s) {
    bool has_moved = false;
    std::shared_ptr<const Problem> before;  // the metrics' costs may refer to it
    if (offers_.stream != nullptr) {
      before = std::exchange(moment_, offers_.stream->at(time_s));
      has_moved = moment_ != before;
    }
    if (rules_.follows_survivors) {
      std::vector<int> survivors;
      for (int node = 0; node < sensors_.nodes(); ++node) {
        if (estimates[node] != nullptr) survivors.push_back(node);
      }
      has_moved |= survivors != counted_;
      counted_ = std::move(survivors);
    }
    if (!has_moved) return;
    metrics_.reset();
    truth_ = present().truth();
    try {
      optimum_ = present().optimum(counted_);
    } catch (const InputError&) {
      optimum_.resize(0);  // too few rows are left to determine one, so there is no error to give
    }
  }

  const Problem& present() const { return moment_ ? *moment_ : problem_; }

  Metrics& metrics() {
    if (!metrics_) metrics_.emplace(present(), sensors_, counted_, optimum_);
    return *metrics_;
  }

  // The largest of the columns. One that is missing keeps the run from converging.
  double criterion(Estimates estimates, std::optional<double> error) {
    double largest = -std::numeric_limits<double>::infinity();
    for (const std::string& name : rules_.stops_on) {
      const double value = (name == "error" ? error : metrics().of(name, estimates))
                               .value_or(std::numeric_limits<double>::max());
      if (!(value <= largest)) largest = value;
    }
    return largest;
  }

  // A line for each node, which is empty if it is off.
  std::string in_words(Estimates estimates) const {
    const Units* units = units_of(problem_);
    std::string text;
    for (const Vector* estimate : estimates) {
      Vector x;
      if (estimate != nullptr) x = units != nullptr ? units->to_users(*estimate) : *estimate;
      for (Eigen::Index i = 0; i < x.size(); ++i)
        text += fmt::format("{}{}", i > 0 ? " " : "", x(i));
      text += '\n';
    }
    return text;
  }

  const Problem& problem_;
  ProblemCapabilities offers_;
  const Graph& sensors_;
  JudgingRules rules_;
  bool stops_on_error_;
  std::shared_ptr<const Problem> moment_;
  std::vector<int> counted_;
  Vector optimum_;
  std::optional<Vector> truth_;
  bool has_no_optimum_;
  std::optional<Metrics> metrics_;
  std::vector<Vector> moved_;
  std::vector<const Vector*> pointers_;
};

}  // namespace

Metric metric_named(const std::string& name) {
  if (name == "max") return Metric::max;
  if (name == "first") return Metric::first;
  return name == "stacked" ? Metric::stacked : Metric::rms;
}

void judge_by(const Problem& problem, const Graph& sensors, Vector optimum, JudgingRules rules,
              SamplingPlan& plan) {
  plan.traces_calls = std::ranges::any_of(
      rules.traced, [](const std::string& name) { return name.ends_with("_calls"); });
  const auto assessor =
      std::make_shared<Assessor>(problem, sensors, std::move(optimum), std::move(rules));
  plan.judge = std::bind_front(&Assessor::judge, assessor);
  plan.judge_each = std::bind_front(&Assessor::judge_each, assessor);
  plan.describe = std::bind_front(&Assessor::describe, assessor);
}

}  // namespace wsnsim
