// What set-up tells the built-in algorithms. Briefing is installed, and so cannot grow.
#pragma once

#include <vector>

#include "wsnsim/sim/node.hpp"

namespace wsnsim {

struct Knowledge : Briefing {
  std::vector<int> child_subtree_nodes{};  // as `children`
};

inline const Knowledge& knowledge_of(const Node& node) {
  return static_cast<const Knowledge&>(node.briefing());
}

}  // namespace wsnsim
