#include "wsnsim/sim/radio/radio.hpp"

#include "wsnsim/sim/radio/air.hpp"

namespace wsnsim {

Radio::Radio(Air& air, int node)
    : air_(air),
      event_queue_(air.world().event_queue),
      clock_(air.world().clocks[node]),
      node_(node) {}

const Hardware& Radio::hardware() const { return air_.world().hardware[node_]; }

void Radio::prefetch_state() const { air_.prefetch_state(node_); }
void Radio::prefetch_listeners(ListenerPart part, Time time) const {
  air_.prefetch_listeners(node_, part, clock_.time_of(time));
}
void Radio::tune(int frequency) { air_.tune(node_, frequency); }
void Radio::listen() { air_.rest(node_, RadioState::listen); }
void Radio::listen_idly() { air_.rest(node_, RadioState::idle); }
void Radio::sleep() { air_.sleep(node_); }

void Radio::turn_around() { air_.turn_around(node_); }

void Radio::doze(const ListenWindows& windows, Time from) {
  air_.doze(node_, windows, clock_.time_of(from));
}

// One nanosecond less, for the rounding of a clock that drifts.
void Radio::sleep_through(Time until) { air_.sleep_through(node_, clock_.time_of(until) - 1); }

void Radio::wake_by(Time ready, Time hears_from) {
  air_.wake_by(node_, clock_.time_of(ready), clock_.time_of(hears_from));
}

void Radio::transmit(Frame& frame) {
  frame.sender = node_;
  air_.transmit(frame);
}

void Radio::drop_frame() {
  ++air_.world().tallies[node_].dropped_frames;
  air_.world().events.report(EventKind::drop, node_,
                             [] { return "a frame that never got on the air"; });
}

void Radio::discard(const Frame& frame, const Reception& reception, LossCause cause) {
  air_.count_as_lost(frame.accounting.addressees[reception.place].link, cause);
}

void Radio::report(EventKind kind, std::string_view words, int address) const {
  const World& world = air_.world();
  world.events.report(kind, node_, [&] { return std::string(words) + world.name_of(address); });
}

bool Radio::is_sending() const { return air_.sending(node_); }

bool Radio::is_receiving() const { return air_.receiving(node_); }

void Radio::sense_carrier(double above_sensitivity_db) {
  air_.sense_carrier(node_, above_sensitivity_db);
}

bool Radio::was_clear_for(Time span) const {
  return air_.clear_since(node_, event_queue_.now() - span);
}

}  // namespace wsnsim
