// Simulated time in whole nanoseconds, SimGrid's own precision, so that intervals add up exactly.
#pragma once

#include <cmath>
#include <cstdint>

namespace wsnsim {

using Time = std::int64_t;

inline constexpr Time kMicrosecond = 1'000;
inline constexpr Time kSecond = 1'000'000'000;
inline constexpr double kDayS = 86'400;
// About 63 years. No run gets there, and a few of them still add up without overflow.
inline constexpr Time kNever = 2'000'000'000 * kSecond;

constexpr double to_seconds(Time time) { return static_cast<double>(time) / kSecond; }

inline Time from_seconds(double seconds) {
  return seconds < to_seconds(kNever) ? std::llround(seconds * kSecond) : kNever;
}

}  // namespace wsnsim
