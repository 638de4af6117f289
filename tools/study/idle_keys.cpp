#include "wsnsim/tools/study/idle_keys.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/energy/supply_keys.hpp"
#include "wsnsim/sim/mac/mac.hpp"

namespace wsnsim {
namespace {

void warn_if_given(const Choice& section, std::initializer_list<const char*> keys,
                   std::string_view complaint) {
  const std::string& name = section.written.name;
  for (const char* key : keys) {
    if (section.parameters.given(key))
      warn_once(fmt::format("{}{}{} {}", name, name.empty() ? "" : ".", key, complaint));
  }
}

void warn_of_hardware(const Choice& mote, const std::string& mac, bool has_strengths) {
  if (!has_strengths) {
    warn_if_given(
        mote, {"tx_dbm"},
        "changes only what the radio draws, and not what is delivered, since this channel "
        "has no signal strengths; log-distance and files of gains have them");
    warn_if_given(mote, {"noise_dbm", "sensitivity_dbm"},
                  "has no effect, since this channel has no signal strengths");
  }
  if (mac == "ideal" || mac == "csma")
    warn_if_given(mote, {"wake_s", "wake_mw"},
                  "has no effect on " + mac +
                      (mac == "csma" ? ", unless a program turns its radio off"
                                     : ", whose radios need no waking"));
  if (mac != "tsch") warn_if_given(mote, {"on_during_slot", "detect_s"}, "has no effect on " + mac);
  if (!harvests(mote.parameters))
    warn_if_given(mote, {"capacity_j", "restart_j"},
                  "has no effect on a node that harvests nothing");
  if (!mote.find<HardwareKind>().has_stock_figures)
    warn_if_given(mote, {"sleep_mode"}, "has no effect on the " + mote.kind);
}

void warn_of_stack(const Configuration& chosen, bool has_strengths, bool clocks_drift) {
  if (!has_strengths) {
    warn_if_given(chosen.mac, {"carrier_sense_db"},
                  "has no effect, since this channel has no signal strengths");
  }
  if (!clocks_drift)
    warn_if_given(chosen.mac, {"learns_drift"}, "has no effect, since no clock drifts");
  const Parameters& transport = chosen.transport.parameters;
  if (transport.text("take_back") == "never")
    warn_if_given(chosen.transport, {"hello_s"}, "has no effect with take_back = \"never\"");
  if (chosen.transport.kind == "reliable" &&
      !chosen.mac.find<MacKind>().capabilities.acknowledges_multicasts) {
    warn_if_given(
        chosen.transport, {"mode"},
        "has no effect on " + chosen.mac.kind + ", where reliable frames are always unicasts");
  }
  if (chosen.routing.kind == "mending" && !chosen.repeats_pass())
    warn_once("routing.kind = \"mending\" repairs only the tree of a pass that repeats; under " +
              chosen.algorithm.kind + " it is static");
  if (transport.has("round_s"))
    warn_if_given(chosen.mac, {"deadline_s"}, "has no effect with transport.round_s");
}

void warn_of_dynamics(const Configuration& chosen) {
  if (chosen.churn && !chosen.dynamics.churns)
    warn_once("[churn] has no effect, since churn.on_s is over a million times the run's length");
  for (std::size_t place = 0; place < chosen.faults.size(); ++place) {
    if (std::ranges::count(chosen.dynamics.faults, place) > 0) continue;
    warn_once(
        fmt::format(
            "the fault at {} s has no effect, since the run ends before it; see stop.max_time_s",
            chosen.faults[place].choice.parameters.real("at_s")),
        "late faults");
  }
  if (!chosen.top.parameters.has("solve_every_s"))
    warn_if_given(chosen.top, {"measured_solves"}, "has no effect without solve_every_s");
  if (chosen.stop.parameters.has("max_time_s")) {
    warn_if_given(chosen.stop, {"periods", "protocol_time_s", "max_wait_s"},
                  "has no effect with stop.max_time_s");
  } else if (!chosen.data_change() && !chosen.measures_all_solves()) {
    warn_if_given(chosen.stop, {"periods"},
                  "has no effect without problem.period_s or measured_solves = \"all\"");
  }
}

}  // namespace

void warn_of_idle_keys(const Configuration& chosen, bool has_strengths) {
  bool clocks_drift = false;
  for (const Choice* mote : chosen.hardware_sections()) {
    warn_of_hardware(*mote, chosen.mac.kind, has_strengths);
    clocks_drift |=
        mote->parameters.given("drift_ppm") || mote->parameters.given("drift_offset_ppm");
  }
  warn_of_stack(chosen, has_strengths, clocks_drift);
  warn_of_dynamics(chosen);
}

}  // namespace wsnsim
