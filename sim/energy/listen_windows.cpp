#include "wsnsim/sim/energy/listen_windows.hpp"

#include <algorithm>

namespace wsnsim {

void ListenWindows::add(Time from, Time until, const Hardware& hardware) {
  const Time off_since = windows_.empty() ? 0 : windows_.back().until;
  windows_.push_back({std::max(off_since, from - from_seconds(hardware.wake_s)),
                      std::max(off_since, from - from_seconds(hardware.driver.settle_s)), until});
}

ListenWindows::Awake ListenWindows::before(Time time) const {
  const std::int64_t slot = slot_at(time);
  const auto [whole, is_used] = slots_.place_of(slot);
  const Time into_slot = is_used ? time - start_of(slot) : 0;
  const auto total = [&](Time from, Time until) {
    return whole * (until - from) + std::clamp(into_slot, from, until) - from;
  };
  Awake awake;
  for (const Window& window : windows_) {
    awake.waking += total(window.waking_from, window.listening_from);
    awake.listening += total(window.listening_from, window.until);
  }
  return awake;
}

std::optional<ListenWindows::Window> ListenWindows::next(Time from, Time until) const {
  const std::int64_t end = slot_at(until) + 1;
  for (std::int64_t slot = slot_at(from); slots_.count_before(slot) < slots_.count_before(end);
       ++slot) {
    if (!slots_.place_of(slot).is_member) continue;
    const Time start = start_of(slot);
    for (const Window& window : windows_) {
      if (start + window.until > from)
        return Window{start + window.waking_from, start + window.listening_from,
                      start + window.until};
    }
  }
  return std::nullopt;
}

}  // namespace wsnsim
