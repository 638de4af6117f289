#include "wsnsim/sim/energy/hardware.hpp"

#include <algorithm>

#include "wsnsim/sim/core/catalogue.hpp"

namespace wsnsim {
namespace {

constexpr double kTwoAaCellsJ = 18'720;

// `profile.tx_mw` is not used: the draw follows from the level.
void add_hardware(std::string name, std::string summary, const Hardware& profile,
                  std::vector<HardwareKind::PowerLevel> levels) {
  const auto draw = [](const char* key, const char* help) {
    return Parameter::real(key, help).within(0, 1e6);
  };
  const auto level = [](const char* key, const char* help, double dbm) {
    return Parameter::real(key, help).within(-200, 60).by_default(dbm);
  };
  Catalogue<HardwareKind>::add(
      {std::move(name),
       std::move(summary),
       {Parameter::real("battery_j", "energy at the start; inf for mains power")
            .above(0)
            .or_infinite()
            .by_default(profile.battery_j),
        level("tx_dbm", "transmit power", profile.tx_dbm),
        draw("tx_mw", "draw while sending").optional("that of the level tx_dbm"),
        draw("rx_mw", "draw while receiving or listening").by_default(profile.rx_mw),
        draw("sleep_mw", "draw with the radio and the processor asleep")
            .by_default(profile.sleep_mw),
        draw("cpu_mw", "extra draw while the processor is awake").by_default(profile.cpu_mw),
        Parameter::real("flops", "float32 operations per second; inf makes computing free")
            .at_least(1)
            .or_infinite()
            .by_default(profile.flops),
        Parameter::real("wake_s", "time to wake the radio").within(0, 1).by_default(profile.wake_s),
        draw("wake_mw", "the radio's mean draw while it wakes").by_default(profile.wake_mw),
        level("noise_dbm", "noise floor; it counts where it exceeds the receiver's own noise",
              profile.noise_dbm),
        level("sensitivity_dbm", "level at which 1% of 20-byte frames are lost",
              profile.sensitivity_dbm),
        Parameter::real("ram_bytes", "memory; a node that needs more gets a warning")
            .above(0)
            .or_infinite()
            .by_default(profile.ram_bytes),
        Parameter::real("drift_ppm", "each clock's error is drawn evenly within plus or minus this")
            .within(0, 1000)
            .by_default(0.0),
        Parameter::real("drift_offset_ppm", "added to that error; above 0 the clock runs fast")
            .within(-1000, 1000)
            .by_default(0.0),
        draw("harvest_mw", "constant power that charges the battery").optional("none"),
        Parameter::path("harvest_trace",
                        "a table of time and harvested mW, or of time and W/m² with panel_cm2")
            .optional("none"),
        Parameter::real("harvest_start_s", "where in that trace the run starts")
            .within(0, 1e9)
            .optional("0"),
        Parameter::real("panel_cm2", "area of the solar panel")
            .within(0, 1e6)
            .optional("the trace is in mW"),
        Parameter::real("panel_efficiency", "share of the light on it that is stored")
            .within(0, 1)
            .optional("0.15"),
        Parameter::real("capacity_j", "with harvesting: the most that the battery holds")
            .above(0)
            .optional("battery_j"),
        Parameter::real("restart_j", "with harvesting: a node that ran empty restarts with so much")
            .above(0)
            .optional("a tenth of capacity_j")},
       std::move(levels),
       profile.driver});
}

// Milliwatts are the sources' milliamperes at 3 V.
const Registration hardware_registration([] {
  add_hardware("telosb", "TelosB: CC2420 radio and MSP430 at 3.9 MHz",
               {.tx_mw = 0,
                .rx_mw = 56.4,
                .sleep_mw = 0.0753,
                .cpu_mw = 5.4,
                .flops = 2e4,
                .wake_s = 1192e-6,
                .wake_mw = 10.2,
                .tx_dbm = 0,
                .noise_dbm = -100,
                .sensitivity_dbm = -95,
                .battery_j = kTwoAaCellsJ,
                .ram_bytes = 10 * 1024,
                .driver = {.settle_s = 192e-6, .needs_long_slots = true}},
               {{0, 52.2},
                {-1, 50.16},
                {-3, 46.08},
                {-5, 42},
                {-7, 38.4},
                {-10, 33},
                {-15, 29.7},
                {-25, 26.4}});
  add_hardware("at86rf231", "AT86RF231 radio, with the TelosB's processor",
               {.tx_mw = 0,
                .rx_mw = 36.9,
                .sleep_mw = 0.01536,
                .cpu_mw = 5.4,
                .flops = 2e4,
                .wake_s = 490e-6,
                .wake_mw = 9.2,
                .tx_dbm = 3,
                .noise_dbm = -106,
                .sensitivity_dbm = -101,
                .battery_j = kTwoAaCellsJ,
                .ram_bytes = 10 * 1024,
                .driver = {.settle_s = 110e-6}},
               {{3, 42}});
  add_hardware("cc2650", "CC2650: radio and Cortex-M3 at 48 MHz",
               {.tx_mw = 0,
                .rx_mw = 21,
                .sleep_mw = 0.003,
                .cpu_mw = 8.109,
                .flops = 6e5,
                .wake_s = 1200e-6,
                .wake_mw = 1,
                .tx_dbm = 0,
                .noise_dbm = -105,
                .sensitivity_dbm = -100,
                .battery_j = kTwoAaCellsJ,
                .ram_bytes = 20 * 1024,
                .driver = {.settle_s = 15e-6,
                           .detect_s = 352e-6,
                           .rx_wait_s = 1800e-6,
                           .stays_on_in_slot = true}},
               {{0, 18.3}, {5, 27.3}});
  add_hardware("cc2538", "CC2538: radio and Cortex-M3 at 16 MHz",
               {.tx_mw = 0,
                .rx_mw = 60,
                .sleep_mw = 0.0039,
                .cpu_mw = 21,
                .flops = 2e5,
                .wake_s = 250e-6,
                .wake_mw = 60,
                .tx_dbm = 0,
                .noise_dbm = -102,
                .sensitivity_dbm = -97,
                .battery_j = kTwoAaCellsJ,
                .ram_bytes = 32 * 1024,
                .driver = {.settle_s = 250e-6}},
               {{0, 72}, {7, 102}});
  add_hardware("nrf52840", "nRF52840: radio and Cortex-M4F at 64 MHz",
               {.tx_mw = 0,
                .rx_mw = 19.5,
                .sleep_mw = 0.0095,
                .cpu_mw = 9.9,
                .flops = 2e7,
                .wake_s = 250e-6,
                .wake_mw = 19.5,
                .tx_dbm = 0,
                .noise_dbm = -105,
                .sensitivity_dbm = -100,
                .battery_j = kTwoAaCellsJ,
                .ram_bytes = 256 * 1024,
                .driver = {.settle_s = 250e-6, .stays_on_in_slot = true}},
               {{0, 19.5}});
});

// A radio that needs no time to wake is on exactly when it is needed.
RadioDriver fitted_driver(RadioDriver driver, const Parameters& figures) {
  const double wake_s = figures.real("wake_s");
  const double wake_mw = figures.real("wake_mw");
  const double rx_mw = figures.real("rx_mw");
  driver.settle_s = std::min(driver.settle_s, wake_mw < rx_mw ? wake_s * wake_mw / rx_mw : wake_s);
  // Some time must be left in which to draw more than the receiver does.
  if (wake_mw > rx_mw) driver.settle_s = std::min(driver.settle_s, std::max(wake_s - 1e-6, 0.0));
  if (wake_s == 0) {
    driver.detect_s = 0;
    driver.stays_on_in_slot = false;
  }
  return driver;
}

}  // namespace

Hardware HardwareKind::make(const Parameters& figures) const {
  const double tx_dbm = figures.real("tx_dbm");
  const auto level = std::ranges::find(levels, tx_dbm, &PowerLevel::tx_dbm);
  if (level == levels.end() && !figures.has("tx_mw")) {
    std::vector<std::string> known;
    known.reserve(levels.size());
    for (const PowerLevel& each : levels) known.push_back(to_text(each.tx_dbm));
    throw ParameterError("tx_dbm", "expected a level of " + name + " (" + in_words(known, "or") +
                                       "), or tx_mw beside it to say what it draws");
  }
  return {.tx_mw = figures.has("tx_mw") ? figures.real("tx_mw") : level->tx_mw,
          .rx_mw = figures.real("rx_mw"),
          .sleep_mw = figures.real("sleep_mw"),
          .cpu_mw = figures.real("cpu_mw"),
          .flops = figures.real("flops"),
          .wake_s = figures.real("wake_s"),
          .wake_mw = figures.real("wake_mw"),
          .tx_dbm = tx_dbm,
          .noise_dbm = figures.real("noise_dbm"),
          .sensitivity_dbm = figures.real("sensitivity_dbm"),
          .battery_j = figures.real("battery_j"),
          .ram_bytes = figures.real("ram_bytes"),
          .drift_ppm = figures.real("drift_ppm"),
          .drift_offset_ppm = figures.real("drift_offset_ppm"),
          .driver = fitted_driver(driver, figures)};
}

}  // namespace wsnsim
