// What a scenario can say of TSCH.
#include <algorithm>

#include "wsnsim/sim/core/catalogue.hpp"
#include "wsnsim/sim/core/dependent_default.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/mac/tsch/frames.hpp"
#include "wsnsim/sim/mac/tsch/tsch.hpp"

namespace wsnsim::tsch {
namespace {

struct ScheduleKind {
  const char* name;
  int usual_slotframe;
  ScheduleMaker make;
};

constexpr std::array kSchedules{ScheduleKind{"minimal", 7, make_minimal_schedule},
                                ScheduleKind{"orchestra", 17, make_orchestra_schedule},
                                ScheduleKind{"dedicated", 1, make_dedicated_schedule},
                                ScheduleKind{"negotiated", 47, make_negotiated_schedule}};

std::vector<std::string> schedule_names() {
  std::vector<std::string> names(kSchedules.size());
  std::ranges::transform(kSchedules, names.begin(), &ScheduleKind::name);
  return names;
}

const ScheduleKind& chosen_schedule(const Parameters& parameters) {
  return *std::ranges::find(kSchedules, parameters.text("schedule"), &ScheduleKind::name);
}

std::optional<Value> usual_slotframe(const Parameters& parameters) {
  return chosen_schedule(parameters).usual_slotframe;
}

// Contiki-NG's. A node leaves after twice its longest time between corrections.
void add_defaults(Parameters& parameters, std::span<const Hardware> motes) {
  const bool clocks_drift = std::ranges::any_of(motes, [](const Hardware& mote) {
    return mote.drift_ppm != 0 || mote.drift_offset_ppm != 0;
  });
  parameters.set_default("keep_alive_s", clocks_drift ? 12.0 : 0.0);
  const double interval_s =
      parameters.real(parameters.real("keep_alive_s") > 0 ? "keep_alive_s" : "beacon_s");
  parameters.set_default(
      "leave_after_s",
      clocks_drift ? 2 * std::max(interval_s, to_seconds(kLearntKeepAlivePeriod)) : 0.0);
  const double rx_wait_s = motes[0].driver.rx_wait_s;
  if (std::ranges::all_of(motes,
                          [&](const Hardware& mote) { return mote.driver.rx_wait_s == rx_wait_s; }))
    parameters.set_default("rx_wait_s", rx_wait_s);
}

void check(const Parameters& parameters, std::span<const Hardware> hardware) {
  const std::int64_t channels = parameters.integer("channels");
  if (channels != 1 && channels != 4 && channels != 16)
    throw ParameterError("channels", "expected 1, 4 or 16");
  for (const char* key : {"unicast_cells", "common_slotframe"}) {
    if (parameters.given(key) && parameters.text("schedule") != "orchestra")
      throw ParameterError(key, "has no effect without schedule = \"orchestra\"");
  }
  for (const char* key : {"beacon_s", "keep_alive_s", "leave_after_s"}) {
    if (parameters.real(key) > 0 && parameters.real(key) < 0.1)
      throw ParameterError(key, "expected 0 for none, or at least 0.1");
  }
  if (parameters.text("start") == "cold" && parameters.real("beacon_s") == 0)
    throw ParameterError("beacon_s", "a cold start needs beacons to join by");
  if (parameters.text("schedule") == "negotiated" && parameters.integer("slotframe") < 4)
    throw ParameterError("slotframe", "expected at least 4, so that there are cells to negotiate");
  const std::int64_t common = parameters.integer("common_slotframe");
  if (parameters.text("schedule") == "orchestra" && common > 0 &&
      common % parameters.integer("slotframe") == 0) {
    warn_once(
        "mac.slotframe divides mac.common_slotframe, so a node that listens for unicasts in slot 0 "
        "never hears a broadcast",
        "orchestra's slotframes");
  }
  const bool long_slots = std::ranges::any_of(
      hardware, [](const Hardware& node) { return node.driver.needs_long_slots; });
  for (const Hardware& node : hardware) std::ignore = SlotTemplate(parameters, node, long_slots);
}

std::optional<CellPlanRequest> cell_plan(const Parameters& parameters) {
  if (parameters.text("schedule") != "dedicated") return std::nullopt;
  return CellPlanRequest{static_cast<int>(parameters.integer("channels")),
                         static_cast<int>(parameters.integer("slotframe"))};
}

std::string more_capacity(const Parameters& parameters) {
  constexpr int kShortSlotframe = 7;
  if (parameters.integer("slotframe") > kShortSlotframe)
    return "mac.slotframe = " + std::to_string(kShortSlotframe);
  if (parameters.text("schedule") != "dedicated") return R"(mac.schedule = "dedicated")";
  return parameters.integer("channels") < 16 ? "mac.channels = 16" : "";
}

const Registration tsch_registration([] {
  Catalogue<MacKind>::add(
      {.name = "tsch",
       .summary = "IEEE 802.15.4 TSCH: time slots and channel hopping, as in Contiki-NG",
       .parameters =
           {Parameter::choice("schedule", "which cells the nodes use", schedule_names())
                .by_default("orchestra"),
            Parameter::choice("start",
                              "the nodes are synchronized from the start, or scan for a beacon",
                              {"joined", "cold"})
                .by_default("joined"),
            with_default(
                Parameter::integer("slotframe",
                                   "the slotframe's length in slots. In orchestra it is the one "
                                   "for unicasts, and in dedicated it is a minimum")
                    .within(1, 65535),
                "minimal 7, orchestra 17, dedicated 1, negotiated 47", usual_slotframe),
            Parameter::choice("unicast_cells", "Orchestra: whose address gives a unicast's slot",
                              {"receiver", "sender"})
                .by_default("receiver"),
            Parameter::integer("common_slotframe",
                               "Orchestra: the length of the slotframe for broadcasts; 0 for none")
                .within(0, 65535)
                .by_default(31),
            Parameter::integer("channels", "frequencies to hop over: 1, 4 or 16")
                .within(1, 16)
                .by_default(4),
            Parameter::real("rx_wait_s", "how long a receiver waits for a frame in a slot")
                .within(1e-5, 1e-2)
                .optional("0.0022, and 0.0018 on a cc2650"),
            Parameter::real("beacon_s", "a node sends a beacon every 0.75 to 1 of this; 0 for none")
                .within(0, 1e6)
                .by_default(16.0),
            Parameter::real("keep_alive_s",
                            "a node asks for the time after so long without; 0 for never")
                .within(0, 1e6)
                .optional("12 if any clock drifts, else 0"),
            Parameter::flag(
                "learns_drift",
                "a node learns its time source's rate, and then asks at most every 60 s")
                .by_default(true),
            Parameter::real("leave_after_s",
                            "a node leaves the network after so long without the time; 0 for never")
                .within(0, 2e6)
                .optional("0 if no clock drifts; else 120, or twice a longer keep_alive_s")},
       .make =
           [](const Parameters& parameters, Mote& mote) {
             return std::make_unique<Tsch>(parameters, chosen_schedule(parameters).make, mote);
           },
       .add_defaults = add_defaults,
       .check = check,
       .cell_plan = cell_plan,
       .capabilities = {.queues_by_receiver = true,
                        .follows_time_source = true,
                        .names_frequencies = true},
       .datagram_attempts = kAttemptsPerSeries,
       .more_capacity = more_capacity});
});

}  // namespace
}  // namespace wsnsim::tsch
