#include "wsnsim/tools/study/harvesters.hpp"

#include <cmath>

#include <fmt/core.h>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/topologies/formats/harvest_file.hpp"

namespace wsnsim {

Harvester Harvesters::make(const Parameters& figures) {
  const auto given_or = [&](const char* key, double usual) {
    return figures.has(key) ? figures.real(key) : usual;
  };
  const auto need = [&](bool holds, const char* companion,
                        std::initializer_list<const char*> keys) {
    for (const char* key : keys) {
      if (!holds && figures.has(key))
        throw ParameterError(key, fmt::format("has no effect without {}", companion));
    }
  };
  const bool has_trace = figures.has("harvest_trace");
  const bool has_panel = figures.has("panel_cm2");
  const bool harvests = has_trace || figures.has("harvest_mw");
  need(harvests, "harvest_mw or harvest_trace", {"capacity_j", "restart_j"});
  need(has_trace, "harvest_trace", {"harvest_start_s", "panel_cm2"});
  need(has_panel, "panel_cm2", {"panel_efficiency"});
  if (has_trace && figures.has("harvest_mw"))
    throw ParameterError("harvest_mw", "give either this or harvest_trace");
  const double battery_j = figures.real("battery_j");
  if (!harvests || std::isinf(battery_j)) return {};

  Harvester made{.start = from_seconds(given_or("harvest_start_s", 0)),
                 .capacity_j = given_or("capacity_j", battery_j)};
  made.restart_j = given_or("restart_j", made.capacity_j / 10);
  if (made.capacity_j < battery_j)
    throw ParameterError(
        "capacity_j",
        fmt::format("is less than the {} J of battery_j at the start; lower that too", battery_j));
  if (made.restart_j > made.capacity_j)
    throw ParameterError(
        "restart_j", fmt::format("is more than the {} J that the battery holds", made.capacity_j));
  if (!has_trace) {
    made.income = std::make_shared<const Income>(Income{{{0, figures.real("harvest_mw")}}});
    return made;
  }
  auto& trace = traces_[{figures.text("harvest_trace"), has_panel}];
  if (!trace)
    trace = std::make_shared<const Income>(read_income(figures.text("harvest_trace"), has_panel));
  made.income = trace;
  constexpr double kMilliwattsPerCm2 = 0.1;  // at 1 W/m²
  if (has_panel)
    made.scale = kMilliwattsPerCm2 * figures.real("panel_cm2") * given_or("panel_efficiency", 0.15);
  return made;
}

}  // namespace wsnsim
