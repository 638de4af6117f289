// A median and its interval, free of any assumption about the distribution.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace wsnsim {

// A censored value is infinite: it counts as worse than all others, and makes infinite whichever of
// these falls on it.
struct Median {
  double value = 0;
  double low = 0;
  double high = 0;
};

inline constexpr std::size_t kFewestForInterval = 6;

// The interval runs from the k-th smallest to the k-th largest value, for the largest k that covers
// the true median with at least 95% probability. With fewer than 6 values no k does, and k is 1.
// `values` must not be empty.
Median median_of(std::vector<double> values);

// The interval for the median of the ratios of paired costs, which may be censored. A pair that is
// censored on both sides could have any ratio. `pairs` must not be empty.
struct Interval {
  double low;
  double high;
};
Interval ratio_interval(const std::vector<std::pair<double, double>>& pairs);

// The probability that the interval of so many values covers the true median, to six places.
double interval_confidence(std::size_t count);

}  // namespace wsnsim
