#include "wsnsim/sim/faults.hpp"

#include "wsnsim/sim/world.hpp"

namespace wsnsim {

FaultSchedule::FaultSchedule(std::span<const Fault> faults, World& world,
                             std::function<void(int)> kill)
    : faults_(faults), world_(world), kill_(std::move(kill)) {
  for (int index = 0; index < std::ssize(faults); ++index) {
    const Fault& fault = faults[index];
    world.first_fault = std::min(world.first_fault, from_seconds(fault.at_s));
    world.agenda.in_background<&FaultSchedule::begin>(from_seconds(fault.at_s), this, index);
    if (fault.until_s)
      world.agenda.in_background<&FaultSchedule::end>(from_seconds(*fault.until_s), this, index);
  }
}

void FaultSchedule::begin(int index) {
  const Fault& fault = faults_[index];
  if (fault.other_end) {
    hold_down(fault, 1);
  } else {
    kill_(fault.node);
  }
}

void FaultSchedule::hold_down(const Fault& fault, int change) {
  const int link = world_.graph.find_link(fault.node, *fault.other_end);
  world_.link_faults[link] += change;
  world_.link_faults[world_.graph.reverse(link)] += change;
}

}  // namespace wsnsim
