// In which cells one TSCH node listens and sends. Each kind of schedule derives from this, and adds
// and removes cells as it hears what happens.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include <boost/container/flat_map.hpp>
#include <boost/container/small_vector.hpp>

#include "wsnsim/sim/core/parameters.hpp"
#include "wsnsim/sim/core/prefetch.hpp"
#include "wsnsim/sim/core/slot_set.hpp"
#include "wsnsim/sim/mac/cell_use.hpp"
#include "wsnsim/sim/mac/mote.hpp"

namespace wsnsim::tsch {

struct Cell {
  Recurrence slots;
  int channel_offset = 0;
  int rank = 0;             // where cells coincide, the lowest wins
  bool is_shared = true;    // other nodes may send in it
  bool is_for_one = false;  // no other receiver's frames wait for it
};

class Schedule {
 public:
  static constexpr int kBeacons = CellUse::kBeacons;  // in place of a receiver

  virtual ~Schedule() = default;

  std::span<const Cell> listening() const {
    return {listening_.data(), listening_.size()};
  }  // by rank
  std::vector<CellUse> cells() const;
  // For an address, kEveryone or kBeacons: the cell that comes first from this slot on.
  std::optional<Cell> cell_for(int receiver, std::int64_t slot = 0) const;
  // For a frame of the schedule's own.
  virtual std::optional<Cell> cell_for_negotiation(int receiver, std::int64_t slot) const {
    return cell_for(receiver, slot);
  }
  virtual std::optional<Cell> cell_for_keep_alive(int time_source, std::int64_t slot) const {
    return cell_for(time_source, slot);
  }
  // The slot after so many shared cells for sending have passed, as a backoff counts them.
  std::int64_t after_shared_cells(std::int64_t slot, std::uint64_t to_skip) const;

  virtual void follow_time_source(int /*address*/) {}  // or kNoAddress
  virtual void adopt_reserved_cells() {}
  virtual void note_attempt(const Cell& /*cell*/, int /*receiver*/, bool /*acknowledged*/) {}
  virtual void note_demand(int /*receiver*/) {}  // a frame of recurring traffic is queued
  virtual void tend() {}                         // it is called now and then
  virtual void forget() {}                       // the node has left the network
  // A schedule may have messages of its own, for its neighbours' schedules.
  virtual MacRequest* take_message() { return nullptr; }
  virtual void conclude_message(MacRequest& /*request*/, bool /*acknowledged*/) {}
  virtual void receive(int /*sender*/, const MacPayload& /*message*/) {}
  void prefetch_sending() const {
    if (!sending_.empty()) prefetch<2 * kCacheLineBytes>(&*sending_.begin());
  }
  // Whether cells were added or removed since the last call.
  bool take_change() { return std::exchange(has_changed_, false); }

 protected:
  static constexpr int kBeaconRank = 0;

  // Orchestra's: one for the node's own beacons, and one for those of its time source, if it has
  // one.
  void keep_beacon_cells(const Mote& mote, int time_source);
  void add_listening(const Cell& cell);
  void add_sending(int receiver, const Cell& cell);
  void remove_cells(const std::function<bool(const Cell&)>& matches);
  std::optional<Cell> own_cell_for(int receiver, std::int64_t slot) const;
  // For a receiver that has no cell of its own.
  virtual std::optional<Cell> other_cell_for(int /*receiver*/, std::int64_t slot) const {
    return own_cell_for(kEveryone, slot);
  }

 private:
  boost::container::small_vector<Cell, 3> listening_;
  boost::container::flat_multimap<int, Cell> sending_;  // by receiver
  bool has_changed_ = false;
};

// One for each value of mac.schedule. keys.cpp lists them.
using ScheduleMaker = std::unique_ptr<Schedule> (*)(const Parameters& mac, Mote& mote);
std::unique_ptr<Schedule> make_minimal_schedule(const Parameters& mac, Mote& mote);
std::unique_ptr<Schedule> make_orchestra_schedule(const Parameters& mac, Mote& mote);
std::unique_ptr<Schedule> make_negotiated_schedule(const Parameters& mac, Mote& mote);
std::unique_ptr<Schedule> make_dedicated_schedule(const Parameters& mac, Mote& mote);

}  // namespace wsnsim::tsch
