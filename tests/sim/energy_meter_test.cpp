#include "wsnsim/sim/energy/energy_meter.hpp"

#include <cmath>

#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/tests/support/catch.hpp"

namespace wsnsim {
namespace {

// Changes the radio's state at random, and keeps books of its own.
struct RestlessRadio {
  void change(int) {
    const bool sends = random.uniform() < 0.3;
    const Time span = from_seconds(random.uniform(0, sends ? longest_s / 10 : longest_s));
    const double draw_w = sends ? 0.062 : 0.001;
    meter.set_radio(0, sends ? RadioState::tx : RadioState::sleep);
    if (left_j > 0) empty_s = to_seconds(agenda.now()) + left_j / draw_w;
    left_j -= draw_w * to_seconds(span);
    agenda.after<&RestlessRadio::change>(span, this, 0);
  }

  Agenda& agenda;
  EnergyMeter& meter;
  Random random;
  double longest_s;
  double left_j;
  double empty_s = 0;
};

}  // namespace

TEST_CASE("a battery empties when its draws add up to it, however often they change") {
  Hardware hardware{};
  hardware.tx_mw = 60;
  hardware.cpu_mw = 2;
  hardware.sleep_mw = 1;
  hardware.battery_j = 5;
  for (const double longest_s : {0.1, 10.0, 1000.0, 100'000.0}) {
    for (int seed = 0; seed < 10; ++seed) {
      CAPTURE(longest_s, seed);
      Agenda agenda;
      bool is_empty = false;
      EnergyMeter meter(agenda, {&hardware, 1}, [&](int, bool) { is_empty = true; });
      RestlessRadio radio{agenda,
                          meter,
                          {1, static_cast<std::uint64_t>(seed), "states"},
                          longest_s,
                          hardware.battery_j};
      radio.change(0);
      while (!is_empty && agenda.now() < 10'000 * kSecond) agenda.run_next();
      CHECK(std::abs(to_seconds(agenda.now()) - radio.empty_s) < 1e-7);
    }
  }
}

}  // namespace wsnsim
