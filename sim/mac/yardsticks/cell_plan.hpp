// The oracle behind TSCH's dedicated schedule: a cell for each link or broadcast in use.
#pragma once

#include <vector>

#include "wsnsim/sim/air/propagation.hpp"
#include "wsnsim/sim/mac/mac.hpp"
#include "wsnsim/sim/world.hpp"

namespace wsnsim {

struct CellNeeds {
  bool for_links;
  bool for_broadcasts;
};

struct CellPlan {
  int slots = 0;
  std::vector<std::vector<Membership::Allotment>> by_node{};
};

// Greedy. No node has two cells in a slot, and cells share a frequency only if nobody in one can
// hear anybody in the other. Slot 0 stays free. `propagation` may be null.
CellPlan plan_cells(const World& world, const Propagation* propagation,
                    const CellPlanRequest& request, const CellNeeds& needs);

}  // namespace wsnsim
