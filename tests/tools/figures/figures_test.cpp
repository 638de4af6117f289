#include <algorithm>
#include <cmath>

#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/files.hpp"
#include "wsnsim/tests/tools/results/sample_study.hpp"
#include "wsnsim/tools/figures/page.hpp"
#include "wsnsim/tools/figures/plot.hpp"
#include "wsnsim/tools/figures/report.hpp"
#include "wsnsim/topologies/igraph.hpp"

namespace wsnsim::test {
namespace {

using namespace figures;
using Rows = std::vector<std::vector<double>>;

struct Plotted : Scratch {
  explicit Plotted(const std::vector<FinishedRun>& runs,
                   const StudyRecord& study = sample_study()) {
    Store(path(), study).add(runs);
  }
  Figure figure(const Request& request, const std::vector<std::string>& where = {}) const {
    return make_figure(Selection({path()}, where), request);
  }
};

// Those of all layers whose comment starts so.
Rows rows_about(const Panel& panel, const std::string& start) {
  Rows rows;
  for (const Layer& layer : panel.layers) {
    if (layer.about.starts_with(start))
      rows.insert(rows.end(), layer.rows.begin(), layer.rows.end());
  }
  return rows;
}

// The colour and the marker of a legend's entry.
std::string look_in(const Figure& figure, const std::string& name) {
  const std::string start =
      "set style line " +
      std::ranges::find(figure.legend, name, &LegendEntry::text)->line.substr(3);
  const auto style = std::ranges::find_if(
      figure.styles, [&](const std::string& command) { return command.starts_with(start + " "); });
  return style->substr(start.size(), style->find(" ps ") - start.size());
}

TEST_CASE("a curve is the median of its repetitions, and ends at their median cost") {
  const Plotted folder({sample_run("fast", {}, 1, 16), sample_run("fast", {}, 2, 4),
                        sample_run("fast", {}, 3, 8), sample_run("slow", {}, 1, 40),
                        sample_run("slow", {}, 2, 60)});
  const Panel panel = folder.figure({}).panels.at(0);
  const Rows line = rows_about(panel, "fast: cost, median");
  for (const auto& row : line) CHECK(std::log10(row[1]) == Approx(-row[0] / 2));
  CHECK(line.back()[0] == 8);
  const Rows band = rows_about(panel, "fast: cost, low");
  const auto at_4 = std::ranges::find(band, 4, [](const auto& row) { return row[0]; });
  REQUIRE(at_4 != band.end());
  CHECK((*at_4)[1] == Approx(1e-4));
  CHECK((*at_4)[2] == Approx(1e-1));
  CHECK(rows_about(panel, "slow: cost, median").back()[0] == 50);
}

TEST_CASE("runs that did not converge are marked in every kind of figure") {
  auto runs = sample_runs();
  const Parameters::Values worst{{"channel.loss", 0.9}};
  runs.insert(runs.end(),
              {sample_run("slow", worst, 1, 5), sample_run("slow", worst, 2, 6, Status::diverged),
               sample_run("slow", worst, 3, 7, Status::failed)});
  const Plotted folder(runs);

  const Figure curves = folder.figure({});
  REQUIRE(curves.panels.size() == 4);
  const Rows crosses = rows_about(curves.panels[3], "slow: cost and error of runs that did not");
  REQUIRE(crosses.size() == 1);
  CHECK(crosses[0][0] == 6);
  CHECK(curves.panels[3].y.fraction(crosses[0][1]) == Approx(1).margin(1e-3));
  CHECK_THAT(curves.notes.back(), mentions("slow (2 of 15 runs)"));

  const Panel lines = folder.figure({.x = "channel.loss", .y = "steps"}).panels.at(0);
  const Rows slow = rows_about(lines, "slow: x, median");
  CHECK(slow.at(2) == std::vector{0.5, 47.5});
  CHECK(std::isnan(slow.at(3)[1]));
  CHECK(lines.above.at(0).text == "2/3");

  const Panel bars = folder.figure({.kind = "bars", .y = "steps"}).panels.at(0);
  CHECK(rows_about(bars, "slow: middle, sides").size() == 3);
  CHECK(rows_about(bars, "fast: middle, sides").at(0).back() == 12.5);
  CHECK(bars.above.size() == 1);
  CHECK_THAT(folder.figure({.kind = "energy"}).panels.at(3).right.at(0).text,
             mentions("2/3 not converged"));
  CHECK_THAT(
      folder.figure({.kind = "map"}, {"channel.loss=0.9", "repetition=2"}).panels.at(0).title,
      mentions("diverged"));
}

TEST_CASE("a bar starts at zero, or is a point") {
  const Plotted folder(sample_runs());
  const Panel bars = folder.figure({.kind = "bars", .y = "steps"}).panels.at(0);
  CHECK(bars.y.low == 0);
  CHECK(rows_about(bars, "fast: middle, sides").at(0).at(3) == bars.y.clamped(0));
  const Panel points = folder.figure({.kind = "bars", .y = "steps", .log_y = true}).panels.at(0);
  CHECK(rows_about(points, "fast: middle, sides").empty());
  CHECK(rows_about(points, "fast: middle, median").at(0).at(1) == 12.5);
}

TEST_CASE("the front has those that no other beats in both measures") {
  std::vector<FinishedRun> runs;
  for (const auto& [name, time_s, energy_j] :
       {std::tuple("a", 1, 9), {"b", 2, 9}, {"c", 4, 3}, {"d", 5, 4}}) {
    Costs& costs = runs.emplace_back(sample_run(name, {}, 1, 8)).run.verdict.last.costs;
    costs.time_s = time_s;
    costs.energy_j = energy_j;
  }
  const Panel panel =
      Plotted(runs, sample_study({"a", "b", "c", "d"})).figure({.kind = "front"}).panels.at(0);
  CHECK(rows_about(panel, "those on the front") == Rows{{1, 9}, {4, 3}});
}

TEST_CASE("a winner is named only where paired repetitions say so") {
  // Both vary tenfold. Without loss one is always a little ahead, and with loss only mostly.
  std::vector<FinishedRun> runs;
  for (int repetition = 1; repetition <= 10; ++repetition) {
    for (const double loss : {0.0, 0.5}) {
      runs.push_back(sample_run("fast", {{"channel.loss", loss}}, repetition, 10.0 * repetition));
      runs.push_back(sample_run("slow", {{"channel.loss", loss}}, repetition,
                                (loss > 0 && repetition <= 3 ? 9.0 : 11.0) * repetition));
    }
  }
  const Panel panel = Plotted(runs).figure({.kind = "winners", .by = "steps"}).panels.at(0);
  CHECK(panel.captions.at(0).text == "fast, 55");
  CHECK(panel.captions.at(1).text == "slow: 1.10×");
  CHECK(panel.captions.at(2).text == "too close to call");
}

TEST_CASE("a winner's lead is the median of the paired ratios") {
  // The ratio is 2 in five repetitions of seven. The medians are 40 and 120.
  std::vector<FinishedRun> runs;
  for (int repetition = 1; repetition <= 7; ++repetition) {
    const double ratio = repetition == 2 || repetition == 3 ? 20 : 2;
    runs.push_back(sample_run("fast", {}, repetition, 10.0 * repetition));
    runs.push_back(sample_run("slow", {}, repetition, ratio * 10 * repetition));
  }
  const Panel panel = Plotted(runs).figure({.kind = "winners", .by = "steps"}).panels.at(0);
  CHECK(panel.captions.at(1).text == "slow: 2.00×");
}

TEST_CASE("the error decides the winner among runs to a limit") {
  const Plotted folder({sample_run("fast", {{"stop.error", 0.0}}, 1, 8, Status::limit)});
  CHECK(completed(Selection({folder.path()}, {}), {.kind = "winners"}).by == "error");
}

TEST_CASE("maps share one scale, and name their nodes") {
  const Figure maps = Plotted(sample_runs()).figure({.kind = "map"});
  CHECK(maps.panels.at(0).color->high == maps.panels.at(5).color->high);
  CHECK(maps.panels.at(0).captions.size() == 3);
}

TEST_CASE("the states of a bar add up to the median energy") {
  const Panel panel = Plotted(sample_runs()).figure({.kind = "energy"}).panels.at(0);
  CHECK(rows_about(panel, "fast, transmit") == Rows{{0, 0, 12.5 / 32}});
  CHECK(rows_about(panel, "fast, listen") == Rows{{0, 12.5 / 16, 12.5 / 8}});
}

TEST_CASE("a map shows energies and roles, undistorted") {
  FinishedRun run = sample_run("fast", {}, 1, 8);
  run.nodes[0].died_s = 3;
  run.nodes[2].host = true;
  const Panel panel = Plotted({run}).figure({.kind = "map"}).panels.at(0);
  CHECK(rows_about(panel, "nodes: x, y, value") == Rows{{0, 0, 0.25}, {10, 5, 0.5}, {20, 0, 0.25}});
  CHECK(rows_about(panel, "the tree") == Rows{{0, 0, 10, 5}, {20, 0, 10, 5}});
  CHECK(rows_about(panel, "hosts") == Rows{{20, 0}});
  CHECK(rows_about(panel, "dead").at(0) == std::vector{0.0, 0.0});
  CHECK(panel.x.high - panel.x.low == Approx(panel.y.high - panel.y.low));
}

TEST_CASE("a path without positions is laid out in its order") {
  const auto at = igraph::placement(4, {{0, 2}, {1, 2}, {1, 3}});
  const auto distance = [&](int a, int b) {
    return std::hypot(at[a][0] - at[b][0], at[a][1] - at[b][1]);
  };
  CHECK(distance(0, 3) > 2.5 * distance(1, 2));
  CHECK(igraph::placement(1, {}).size() == 1);
}

TEST_CASE("an algorithm keeps its look when filtered and when folders are compared") {
  const Plotted first(sample_runs());
  const Plotted second({sample_run("fast", {}, 1, 8), sample_run("new", {}, 1, 8)},
                       sample_study({"fast", "new"}));
  const std::string look = look_in(first.figure({}), "fast");
  CHECK(look != look_in(first.figure({}), "slow"));
  CHECK(look_in(first.figure({.kind = "lines"}, {"algorithm=fast"}), "fast") == look);
  const Selection both({first.path(), second.path()}, {});
  const Figure compared = make_figure(both, {});
  const std::string in_second = " (" + both.folder_names[1] + ")";
  CHECK(look_in(compared, "fast" + in_second) == look);
  CHECK(look_in(compared, "new" + in_second) != look);
}

TEST_CASE("a plain request suits the study, and a wrong one is explained") {
  std::vector<FinishedRun> runs(12);
  for (int i = 0; i < 12; ++i) runs[i] = sample_run("fast", {{"channel.loss", i / 20.0}}, 1, 8);
  const Plotted folder(runs);
  const Request plain = completed(Selection({folder.path()}, {}), {});
  CHECK(plain.kind + " " + plain.x + " " + plain.y == "lines channel.loss energy_j");
  CHECK(folder.figure({}).panels.at(0).y.label == "Energy to target (J)");
  CHECK_THROWS_WITH(folder.figure({.x = "energy"}), mentions("did you mean 'energy_j'"));
  CHECK_THROWS_WITH(folder.figure({.x = "steps", .y = "eror"}), mentions("did you mean 'error'"));
  CHECK_THROWS_WITH(folder.figure({.y = "truth_error"}), mentions("no truth_error"));
  CHECK_THROWS_WITH(folder.figure({.log_x = true}), mentions("not positive"));
  CHECK_THROWS_WITH(folder.figure({}, {"algorithm=none"}),
                    mentions("no run has algorithm=none; algorithm is fast"));
  CHECK_THROWS_AS(draw(folder.figure({}), folder / "figure.jpg"), InputError);
}

TEST_CASE("panels that are too narrow for their x label share one") {
  Panel panel;
  panel.x.label = "Communication steps";
  const auto labels_at = [&](double panel_width) {
    const Figure figure{.panels = {panel, panel, panel},
                        .columns = 3,
                        .panel_width = panel_width,
                        .panel_height = 60};
    return std::ranges::count(lay_out(figure).texts, panel.x.label, &Text::line);
  };
  CHECK(labels_at(250) == 3);
  CHECK(labels_at(70) == 1);
}

TEST_CASE("a key that was set in step with the axis does not split its line") {
  const auto at = [](std::int64_t nodes, double range_m, double loss) {
    return sample_run(
        "fast", {{"topology.nodes", nodes}, {"topology.range_m", range_m}, {"channel.loss", loss}},
        1, nodes);
  };
  const Plotted folder(
      {at(10, 50, 0), at(20, 30, 0), at(10, 50, 0.5), at(20, 30, 0.5)},
      sample_study({"fast"}, {"topology.nodes", "topology.range_m", "channel.loss"}));
  const Figure figure = folder.figure({.x = "topology.nodes", .y = "steps"});
  REQUIRE(figure.panels.size() == 2);
  CHECK(rows_about(figure.panels[1], "fast: x, median") == Rows{{10, 10}, {20, 20}});
  CHECK_THAT(figure.notes.at(0), mentions("topology.range_m changes with topology.nodes"));
}

TEST_CASE("with twelve long names, no text leaves the page or covers another") {
  std::vector<std::string> names;
  std::vector<FinishedRun> runs;
  for (int i = 1; i <= 12; ++i) {
    names.push_back("Method " + std::string(3UL * i, i % 2 == 0 ? 'W' : 'n'));
    for (const double loss : {0.0, 0.1, 0.2}) {
      runs.push_back(sample_run(names.back(), {{"channel.loss", loss}}, 1, 10.0 * i,
                                i > 9 ? Status::limit : Status::converged));
    }
  }
  const Plotted folder(runs, sample_study(names));
  for (const std::string& kind : figure_kinds()) {
    if (kind == "search" || kind == "positions") continue;  // they need more than plain runs
    Page page = lay_out(folder.figure({.kind = kind}));
    std::erase_if(page.texts, [](const Text& text) { return text.upright; });
    std::vector<std::pair<Point, double>> spans;  // left end and width
    for (const auto& [line, at, align, style, upright] : page.texts) {
      INFO(kind << ": " << line);
      const double width = text_width(line, style == Text::small ? kSmallFontSize : kFontSize);
      const std::map<std::string, double> shift{{"left", 0}, {"center", 0.5}, {"right", 1}};
      const Point left{at.x - width * shift.at(align), at.y};
      CHECK((left.x >= 0 && left.x + width <= page.width && at.y > 6 && at.y < page.height - 6));
      CHECK(std::ranges::none_of(spans, [&](const auto& other) {
        return std::abs(other.first.y - left.y) < 12 && other.first.x < left.x + width &&
               left.x < other.first.x + other.second;
      }));
      spans.emplace_back(left, width);
    }
  }
}

TEST_CASE("every kind is drawn, even if nothing was measured") {
  FinishedRun run = sample_run("fast", {{"channel.loss", 0.0}}, 1, 0,
                               GENERATE(Status::failed, Status::converged, Status::diverged));
  run.network.positions.clear();
  const Plotted folder({run});
  for (const std::string& kind : figure_kinds()) {
    if (kind == "search" || kind == "positions") continue;  // they need more than plain runs
    draw(folder.figure({.kind = kind}), folder / "figure.svg");
    CHECK_THAT(read_file(folder / "figure.svg"),
               mentions(kind == "winners" ? "<text>" : "<text>fast") && mentions("</svg>"));
  }
}

TEST_CASE("labels and file names stay text in gnuplot") {
  const std::string label = "=ρ \"q\" 'a' `touch x` <b>_1 5% @m \\n";
  StudyRecord study = sample_study({label}, {"topology"});
  study.title = "one\nline ]]>";
  const Plotted folder({sample_run(label, {{"topology", "%s%n"}}, 1, 8)}, study);
  const Figure figure = folder.figure({.x = "topology"});
  const std::string name = "|touch x; `touch x` '\"%s";
  draw(figure, folder / (name + ".svg"));
  CHECK_THAT(read_file(folder / (name + ".svg")),
             mentions("<text>=ρ \"q\" 'a' `touch x` &lt;b>_1 5% @m \\n</text>") &&
                 mentions("<text>%s%n</text>") && mentions("one line ]]\u200b>"));
  draw(figure, folder / (name + ".png"));
  CHECK(read_file(folder / (name + ".png")).starts_with("\x89PNG"));
  draw(figure, folder / (name + ".pdf"));
  CHECK(read_file(folder / (name + ".pdf")).starts_with("%PDF"));
  CHECK_FALSE(exists(folder / "x"));
}

TEST_CASE("the report opens with the ranking, stands alone, and keeps text as text") {
  StudyRecord study = sample_study({"slow", "fast", kAwkwardLabel});
  study.title = study.scenario_text = "<script>";
  study.arguments = {"--set", "title=a b"};
  auto runs = sample_runs();
  runs.push_back(sample_run(kAwkwardLabel, {{"channel.loss", 0.0}}, 1, 8, Status::limit));
  const Plotted folder(runs, study);
  write_report(folder.path(), folder / "report.html");
  const std::string page = read_file(folder / "report.html");
  CHECK(page.find(">fast<") < page.find(">slow<"));
  CHECK(page.find(">slow<") < page.find("<svg"));
  CHECK_THAT(page, mentions("wsnsim run sample.toml --set &#39;title=a b&#39; --out") &&
                       mentions("<pre>\n&#60;script&#62;</pre>") && mentions("Not complete") &&
                       mentions("Energy of a node (J)"));
  for (const char* absent : {"<script", "<b>", " src=", "href=\"http", "Not drawn"}) {
    CHECK_THAT(page, !mentions(absent));
  }
}

}  // namespace
}  // namespace wsnsim::test
