#include "wsnsim/topologies/formats/harvest_file.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "wsnsim/topologies/reading/source.hpp"
#include "wsnsim/topologies/reading/times.hpp"

namespace wsnsim {
namespace files {
namespace {

bool names_light(std::string_view name) {
  return has_word(name, "m2 m² cm2 cm² wm2 irradiance ghi");
}

std::optional<double> watts_in(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, double>, 5> kUnits{
      {{"nw", 1e-9},
       {"uw µw μw microwatt microwatts", 1e-6},
       {"mw milliwatt milliwatts", 1e-3},
       {"w watt watts wm2", 1},
       {"kw", 1e3}}};
  for (const auto& [words, watts] : kUnits) {
    if (has_word(name, words)) return watts;
  }
  return std::nullopt;
}

bool names_power(std::string_view name) { return !names_light(name) && watts_in(name); }

int value_column(const Table& table, const TimeColumn& time) {
  std::vector<int> columns;
  for (int column = 0; column < table.columns; ++column) {
    if (!time.includes(column)) columns.push_back(column);
  }
  if (columns.size() > 1 && !table.header.empty()) {
    std::erase_if(columns, [&](int column) {
      return !names_light(table.header[column]) && !names_power(table.header[column]);
    });
  }
  if (columns.size() != 1)
    fail({table.file},
         "expected a column of times and one of values, such as `minute,w_per_m2` or "
         "`time_s,power_mw`");
  return columns[0];
}

// By which to multiply the column's values.
double unit_of(const Table& table, int column, bool is_for_panel) {
  const std::string name = table.header.empty() ? "" : table.header[column];
  const Place place{table.file, table.header_line};
  if (names_light(name) && !is_for_panel)
    fail(place, "{} is light, not power; set hardware.panel_cm2", table.describe(column));
  if (names_power(name) && is_for_panel)
    fail(place, "{} is power, not light; remove hardware.panel_cm2", table.describe(column));
  if (has_word(name, "lux lx current voltage ma ua mv v j mj wh kwh"))
    fail(place, "{} is neither power nor irradiance; convert it to mW or W/m²",
         table.describe(column));
  if (!is_for_panel) return 1e3 * watts_in(name).value_or(1e-3);
  return watts_in(name).value_or(1) * (has_word(name, "cm2 cm²") ? 1e4 : 1);
}

Income income_of(const Table& table, bool is_for_panel) {
  TimeColumn time(table, TimeColumn::find(table).value_or(0));
  const int column = value_column(table, time);
  const double unit = unit_of(table, column, is_for_panel);
  Income income;
  Time last = -1;
  for (Rows rows(table); rows.next();) {
    const double time_s = time.seconds(rows);
    if (time_s > 1e9) fail(rows.place(), "the trace is longer than the limit of 1e9 s");
    const Time from = from_seconds(std::max(time_s, 0.0));
    if (from <= last) fail(rows.place(), "the time is no later than that of the row before");
    income.length = 2 * from - std::exchange(last, from);
    const double level = unit * std::max(0.0, rows.number(column));  // in this order, -0 is 0 too
    if (income.levels.empty() || level != income.levels.back().power_mw)
      income.levels.push_back({from, level});
  }
  return income;
}

}  // namespace
}  // namespace files

Income read_income(const std::string& path, bool is_for_panel) {
  const std::string text = files::open_text(path);
  return files::income_of(files::Table(text, {path, 1}), is_for_panel);
}

}  // namespace wsnsim
