// What all layers of one run share.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "wsnsim/sim/core/agenda.hpp"
#include "wsnsim/sim/core/graph.hpp"
#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/sim/energy/energy_meter.hpp"
#include "wsnsim/sim/radio/ieee802154.hpp"

namespace wsnsim {

// What one node has put on the air.
struct Tally {
  std::int64_t frames = 0;
  std::int64_t bytes = 0;
  std::int64_t ack_frames = 0;
  std::int64_t retry_frames = 0;
  std::int64_t lost_frames = 0;
  std::int64_t collisions = 0;
  std::int64_t dropped_frames = 0;

  Tally& operator+=(const Tally& other) {
    frames += other.frames;
    bytes += other.bytes;
    ack_frames += other.ack_frames;
    retry_frames += other.retry_frames;
    lost_frames += other.lost_frames;
    collisions += other.collisions;
    dropped_frames += other.dropped_frames;
    return *this;
  }
};

// Frames that go back to back as one event. They are all tallied when the first begins.
struct Burst {
  Time start = 0;
  int full_frames = 0;
  int last_frame_bytes = 0;
};

// What a node has decided about one of its neighbours.
enum class LinkUse : std::uint8_t {
  open,
  unused,    // its algorithm does not need the neighbour
  given_up,  // the neighbour fell silent
};

struct World {
  World(const Graph& neighbors, std::span<const Hardware> hardware_by_node,
        std::function<void(int)> on_empty_battery)
      : graph(neighbors),
        hardware(hardware_by_node),
        energy(agenda, hardware, std::move(on_empty_battery)),
        tallies(graph.nodes()),
        bursts(graph.nodes()),
        link_use(graph.links(), LinkUse::open),
        link_faults(graph.links(), 0) {
    for (int node = 0; node < graph.nodes(); ++node) links_needed.push_back(graph.degree(node));
  }

  bool alive(int node) const { return energy.alive(node); }
  // Without the frames of a burst that have not begun yet.
  Tally tally_now(int node) const {
    namespace phy = ieee802154;
    Tally tally = tallies[node];
    const Burst& burst = bursts[node];
    const auto to_come =
        burst.full_frames - (agenda.now() - burst.start) / phy::airtime(phy::kMaxFrameBytes);
    if (to_come <= 0) return tally;
    tally.frames -= to_come;
    tally.bytes -= to_come * phy::kPreambleBytes + (to_come - 1) * phy::kMaxFrameBytes +
                   burst.last_frame_bytes;
    return tally;
  }

  const Graph& graph;
  std::span<const Hardware> hardware;
  Agenda agenda;
  EnergyMeter energy;
  std::vector<Tally> tallies;
  std::vector<Burst> bursts;      // by node: its last
  std::vector<int> links_needed;  // by node: those that its algorithm has not left unused
  std::vector<LinkUse> link_use;  // by link, as its source sees it
  std::vector<int> link_faults;   // by link: how many faults hold it down now
  Time first_fault = kNever;
  int nodes_setting_up = 0;  // over the radio
  // What the run has relied on that a mote does not have.
  bool acknowledged_a_broadcast = false;
  bool told_of_a_loss = false;
};

}  // namespace wsnsim
