// The MACs of all nodes, as the transport sees them.
#pragma once

#include <deque>

#include "wsnsim/sim/air/air.hpp"
#include "wsnsim/sim/mac/mac.hpp"

namespace wsnsim {

// Mote explains the calls that it passes on.
class MacUser {
 public:
  virtual ~MacUser() = default;
  virtual void received(const Frame& frame, int place) = 0;
  virtual void handed_back(Frame& frame) = 0;
  virtual void acks_sent(int node) = 0;
  // Nothing can disturb the following frames, so they may be joined to this one.
  virtual void offer_burst(Frame& frame) = 0;
  virtual bool is_late(const Frame& frame) const = 0;  // then no more of its message follows
};

// What traffic there will be once the set-up is over.
struct Traffic {
  bool reliable;
  bool unicast;
  bool in_rounds;
};

struct YardstickContext {
  Air& air;
  MacUser& user;
  Random random;
  Traffic traffic;
};

// What the MACs start from.
struct Commission {
  Random random;
  bool in_rounds;
  std::span<const std::string> ids;
  std::span<const int> time_sources;
};

class MacLayer {
 public:
  MacLayer(const MacKind& kind, const Parameters& parameters, const YardstickContext& context,
           const Commission& commission);

  const MacKind& kind() const { return kind_; }
  Mac& of(int node) const { return *macs_[node]; }

  void restart(int node);  // with a new MAC, which remembers nothing

  // For cells that are reserved by need. A node has ended its set-up or left links unused.
  void note_traffic_change();
  void note_broadcast();  // of a datagram

 private:
  void install(int node);
  void enroll(const Commission& commission);
  void allot_cells();
  void allot_anew(int);

  const MacKind& kind_;
  Parameters parameters_;
  Air& air_;
  Traffic traffic_;
  std::optional<CellPlanRequest> cell_plan_;
  bool posts_broadcasts_ = false;
  bool will_allot_anew_ = false;
  std::vector<std::uint8_t> last_address_bytes_;
  std::deque<Mote> motes_;
  std::vector<std::unique_ptr<Mac>> macs_;
};

}  // namespace wsnsim
