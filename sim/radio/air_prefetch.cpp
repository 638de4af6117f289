// How the air asks early for the memory that a frame will need. Nothing here changes a result.
#include <algorithm>

#include "wsnsim/sim/core/prefetch.hpp"
#include "wsnsim/sim/radio/air.hpp"

namespace wsnsim {
namespace {

constexpr std::size_t kFewestNodesToPrefetch = 500;  // fewer stay in the cache anyway

}  // namespace

void Air::prefetch_state(int node) const {
  prefetch<sizeof(Transceiver)>(&radios_[node]);
  world_.energy.prefetch_state(node);
  prefetch(&world_.clocks[node]);
}

void Air::prefetch_neighbors(const Frame& frame) const {
  constexpr std::size_t kMost = 32;
  if (!shared_ && frame.accounting.addressees.size() < 2) return;
  const bool most_doze = radios_[frame.sender].has_dozed;
  const std::span<const int> neighbors = world_.graph.neighbors(frame.sender);
  for (const int node : neighbors.first(std::min(neighbors.size(), kMost))) {
    prefetch(&radios_[node]);
    if (signals_differ()) prefetch(&radios_[node].signal_mw);
    if (!most_doze) prefetch(world_.energy.address_of(node));  // few would wake
  }
}

void Air::prefetch_listeners(int sender, ListenerPart part, Time time) const {
  const std::span<const int> neighbors = world_.graph.neighbors(sender);
  if (radios_.size() < kFewestNodesToPrefetch || neighbors.empty()) return;
  if (part == ListenerPart::radio) {
    const int link = world_.graph.first_link(sender);
    prefetch<sizeof(Tally)>(&world_.tallies[sender]);
    prefetch(&world_.link_tallies.received(link));
    prefetch(&misses_[link]);
    prefetch(world_.graph.address_of_reverse(link));
    for (const int node : neighbors) prefetch<sizeof(Transceiver)>(&radios_[node]);
    return;
  }
  for (const int node : neighbors) {
    const Transceiver& radio = radios_[node];
    if (!radio.dozes || radio.hears_from > time) continue;
    if (part == ListenerPart::user) {
      prefetch<4 * kCacheLineBytes>(radio.user);
    } else if (radio.user->prefetch_for_frame(sender)) {
      prefetch_state(node);
    }
  }
}

void Air::prefetch_dozing_users(int sender) const {
  if (radios_.size() < kFewestNodesToPrefetch || !radios_[sender].has_dozed) return;
  using enum ListenerPart;
  for (const ListenerPart part : {radio, user, state_of_user})
    prefetch_listeners(sender, part, world_.event_queue.now());
}

}  // namespace wsnsim
