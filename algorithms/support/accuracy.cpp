#include "wsnsim/algorithms/support/accuracy.hpp"

#include <algorithm>
#include <cmath>

namespace wsnsim {
namespace {

double measure(std::span<const Vector* const> estimates, const Vector& target, Metric metric) {
  // Scaling first keeps the squares of very small or large data within range.
  const double length = target.stableNorm();
  const double scale = length > 0 ? 1 / length : 1;
  double sum = 0;
  double largest = 0;
  int count = 0;
  for (const Vector* estimate : estimates) {
    if (estimate == nullptr) continue;
    const double squared = (scale * (*estimate - target)).squaredNorm();
    if (metric == Metric::first || std::isnan(squared)) return std::sqrt(squared);
    sum += squared;
    largest = std::max(largest, squared);
    ++count;
  }
  if (metric == Metric::max) return std::sqrt(largest);
  return std::sqrt(metric == Metric::rms ? sum / count : sum);
}

}  // namespace

Metric metric_named(const std::string& name) {
  if (name == "max") return Metric::max;
  if (name == "first") return Metric::first;
  return name == "stacked" ? Metric::stacked : Metric::rms;
}

Judge make_judge(const Problem& problem, int sensors, Vector optimum, Metric metric,
                 bool follow_survivors) {
  return [&problem, sensors, optimum = std::move(optimum), metric, follow_survivors,
          truth = problem.truth(), counted = sensors](std::span<const Vector* const> estimates,
                                                      double /*time_s*/) mutable -> Errors {
    estimates = estimates.first(sensors);
    const int alive = sensors - static_cast<int>(std::ranges::count(estimates, nullptr));
    if (alive == 0) return {};
    if (follow_survivors && alive != std::exchange(counted, alive)) {
      std::vector<int> survivors;
      for (int node = 0; node < sensors; ++node) {
        if (estimates[node] != nullptr) survivors.push_back(node);
      }
      try {
        optimum = problem.optimum(survivors);
      } catch (const InputError&) {
        optimum.resize(0);  // too few are left to determine one, so there is no error to give
      }
    }

    const std::optional<Vector> assembled = problem.assemble(estimates);
    const Vector* const answer = assembled ? &*assembled : nullptr;
    if (assembled) estimates = {&answer, 1};
    Errors errors;
    if (optimum.size() > 0) errors.error = measure(estimates, optimum, metric);
    if (truth) errors.truth_error = measure(estimates, *truth, metric);
    return errors;
  };
}

}  // namespace wsnsim
