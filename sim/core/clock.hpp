// A node's own clock. It starts at 0, and runs fast or slow at a fixed rate.
#pragma once

#include "wsnsim/sim/core/time.hpp"

namespace wsnsim {

struct Clock {
  double gain = 0;  // seconds per second

  Time reading_at(Time time) const {
    return gain == 0 ? time : time + std::llround(static_cast<double>(time) * gain);
  }
  // The first time at which it reads so much.
  Time time_of(Time reading) const {
    if (gain == 0 || reading >= kNever) return reading;
    Time time = reading - std::llround(static_cast<double>(reading) * gain / (1 + gain));
    while (reading_at(time) < reading) ++time;
    return time;
  }
};

}  // namespace wsnsim
