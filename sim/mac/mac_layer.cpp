#include "wsnsim/sim/mac/mac_layer.hpp"

namespace wsnsim {

MacLayer::MacLayer(const MacKind& kind, const Parameters& parameters,
                   const YardstickContext& context)
    : kind_(kind) {
  if (kind.make_yardstick) {
    macs_ = kind.make_yardstick(parameters, context);
    return;
  }
  World& world = context.air.world();
  for (int node = 0; node < world.graph.nodes(); ++node) {
    Mote& mote = motes_.emplace_back(Radio(context.air, world.agenda, node),
                                     context.random.branch(node), context.user, world.links);
    std::unique_ptr<NodeMac> mac = kind.make(parameters, mote);
    context.air.attach(node, *mac);
    macs_.push_back(std::move(mac));
  }
}

}  // namespace wsnsim
