// Energy by state. Medians of the states would not add up, so a bar shows the median run.
#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "wsnsim/tools/figures/arrangement.hpp"
#include "wsnsim/tools/figures/plot.hpp"
#include "wsnsim/tools/figures/quantities.hpp"
#include "wsnsim/tools/results/numbers.hpp"

namespace wsnsim::figures {
namespace {

struct State {
  const char* name;
  double ByState::* joules;
  const char* color;  // from dark to light, to stay apart in grey
};

constexpr std::array<State, 5> kStates{{{"transmit", &ByState::tx, "#3b1c5a"},
                                        {"receive", &ByState::rx, "#a8437f"},
                                        {"listen", &ByState::listen, "#f0936a"},
                                        {"CPU", &ByState::cpu, "#f7d27a"},
                                        {"sleep", &ByState::sleep, "#e4e7eb"}}};

// Runs that did not converge come last. Two in the middle are averaged if they ended alike.
Verdict median_run(const Group& group) {
  std::vector<const Verdict*> verdicts;
  verdicts.reserve(group.repetitions.size());
  for (const RunRecord& repetition : group.repetitions) verdicts.push_back(&repetition.verdict);
  std::ranges::sort(verdicts, {}, [&](const Verdict* verdict) {
    return std::tuple(verdict->status == Status::failed, group.missed(*verdict),
                      verdict->energy_j.total(), verdict);
  });
  const Verdict& better = *verdicts[(verdicts.size() - 1) / 2];
  Verdict median = *verdicts[verdicts.size() / 2];
  if (better.status != median.status) return median;
  for (const State& state : kStates) {
    double& joules = median.energy_j.*state.joules;
    joules = (joules + better.energy_j.*state.joules) / 2;
  }
  return median;
}

std::string state_fill(const State& state, bool faded) {
  return fmt::format("fc rgb {} fs solid {} noborder", state.name, faded ? 0.35 : 1);
}

void add_stack(Panel& panel, const Series& series, const ByState& energy_j, double row,
               double unit_j, bool faded) {
  double from = 0;
  for (const State& state : kStates) {
    const double to = from + energy_j.*state.joules / unit_j;
    if (to > from) {
      panel.layers.push_back(
          {fmt::format("{}, {}: row, from, to", series.name, state.name),
           "using 2:1:2:3:($1-0.33):($1+0.33) with boxxyerror " + state_fill(state, faded),
           {{row, from, std::min(to, panel.x.high)}}});
    }
    from = to;
  }
}

}  // namespace

Figure energy_figure(const Selection& selection, const Request& request) {
  const Arrangement arrangement(selection, std::nullopt);
  Figure figure = arrangement.start_figure(*request.title);
  Extent totals;
  for (const Facet& facet : arrangement.facets) {
    for (const Entry& entry : facet.entries) {
      const double total_j = median_run(*entry.group).energy_j.total();
      if (total_j > 0) totals.add(total_j);
    }
  }
  // Beside a bar twenty times as long, the states of the shortest could not be seen.
  const bool shares = totals.spans(20);
  totals.add(0);
  const Scale y = arrangement.start_rows(figure);
  Scale x =
      scale_for(shares ? Extent{0, 100, 100} : totals, false, shares ? 5 : figure.panel_width / 70,
                shares ? "Share of the energy (%)" : axis_label("energy_j"));
  if (shares) x.high = 100;
  bool any_faded = false;
  for (const Facet& facet : arrangement.facets) {
    Panel& panel = figure.panels.emplace_back(Panel{facet.title, x, y});
    for (const Entry& entry : facet.entries) {
      const Verdict verdict = median_run(*entry.group);
      const double total_j = verdict.energy_j.total();
      const bool faded = entry.group->missed(verdict);
      any_faded |= faded && total_j > 0;
      if (total_j > 0) {
        add_stack(panel, arrangement.series[entry.series], verdict.energy_j,
                  arrangement.row_of(entry.series), shares ? total_j / 100 : 1, faded);
      }
      panel.right.push_back(arrangement.row_remark(
          entry, verdict.status == Status::failed ? "" : rounded(total_j) + " J"));
    }
  }
  for (const State& state : kStates) {
    figure.styles.push_back(fmt::format("{} = \"{}\"", state.name, state.color));
    figure.legend.push_back({state.name, "", "", state_fill(state, false)});
  }
  figure.notes = arrangement.notes(
      {arrangement.target_note(),
       arrangement.spread().empty() ? "" : "Each bar is the repetition with the median energy.",
       any_faded ? "A pale bar is what a run spent without converging." : ""});
  return figure;
}

}  // namespace wsnsim::figures
