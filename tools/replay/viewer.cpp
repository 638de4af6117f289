#include "wsnsim/tools/replay/viewer.hpp"

#include <algorithm>
#include <cmath>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/tools/replay/rerun.hpp"
#include "wsnsim/tools/replay/window.hpp"
#include "wsnsim/tools/results/columns.hpp"
#include "wsnsim/tools/results/output_file.hpp"
#include "wsnsim/tools/results/run_tables.hpp"
#include "wsnsim/topologies/igraph.hpp"

namespace wsnsim {
namespace {

using Json = nlohmann::json;

constexpr std::string_view kViewerPage =
#include "viewer_page.inc"
    ;

// These keep the page at a few megabytes.
constexpr int kMostViewedNodes = 20'000;
constexpr int kMostNodeSnapshots = 100'000;
constexpr int kFewestIntervals = 20;
constexpr int kMostIntervals = 1000;
constexpr std::size_t kMostViewedLinks = 50'000;
constexpr std::size_t kMostViewedEvents = 5000;

// JSON has no infinity, so the page gets it as text, as the tables print it.
Json json_number(double value) {
  if (std::isnan(value)) return nullptr;
  return std::isinf(value) ? Json(to_text(value)) : Json(value);
}

Json short_number(double value, int digits) {
  if (value == 0) return 0;
  return json_number(std::isfinite(value) ? *parse_number(fmt::format("{:.{}g}", value, digits))
                                          : value);
}

Json json_cell(const Cell& cell) {
  if (!cell) return nullptr;
  if (const double* real = std::get_if<double>(&*cell)) return json_number(*real);
  return std::visit([](const auto& held) { return Json(held); }, *cell);
}

Json json_table(const RunTable& table, const StoredRun& stored) {
  Json json{{"columns", Json::array()}, {"rows", Json::array()}};
  for (const Column& column : table.head.columns) json["columns"].push_back(column.name);
  table.rows_of(stored, [&](const Row& row) {
    Json& cells = json["rows"].emplace_back(Json::array());
    for (const Cell& cell : row) cells.push_back(json_cell(cell));
  });
  return json;
}

Json json_links(std::vector<LinkOutcome> links, Json& notes) {
  if (links.size() > kMostViewedLinks) {
    notes.push_back(
        fmt::format("Only the {} busiest of {} links are shown.", kMostViewedLinks, links.size()));
    std::ranges::stable_sort(links, std::greater(), &LinkOutcome::frames);
    links.resize(kMostViewedLinks);
  }
  Json json{
      {"columns", columns_of<LinkOutcome>()}, {"ends", Json::array()}, {"rows", Json::array()}};
  for (const LinkOutcome& link : links) {
    json["ends"].push_back({link.sender, link.receiver});
    Json& cells = json["rows"].emplace_back(Json::array());
    for_each_column(link,
                    [&](const char*, const auto& value) { cells.push_back(json_cell(value)); });
  }
  return json;
}

// Where there are too many, the routing's frequent ones go first.
Json json_events(std::vector<NetworkEvent> events, const SnapshotPlan& plan, Json& notes) {
  std::erase_if(events, [&](const NetworkEvent& event) {
    return event.time < plan.from || event.time > plan.until;
  });
  if (events.size() > kMostViewedEvents) {
    notes.push_back(
        fmt::format("Only {} of {} events are listed; wsnsim table --of events has all.",
                    kMostViewedEvents, events.size()));
    std::ranges::stable_partition(events, [](const NetworkEvent& event) {
      return event.name != "parent" && event.name != "reachable";
    });
    events.resize(kMostViewedEvents);
    std::ranges::stable_sort(events, {}, &NetworkEvent::time);
  }
  Json json = Json::array();
  for (const auto& [time, node, name, detail] : events)
    json.push_back({to_seconds(time), node, name, detail});
  return json;
}

// By node, and then by moment. A radio's states are shares of the interval before the moment.
Json json_series(const Snapshots& snapshots, std::size_t nodes) {
  Json json = Json::array();
  for (std::size_t node = 0; node < nodes; ++node) {
    Json& own = json.emplace_back(Json::object());
    for (std::size_t moment = 0; moment < snapshots.times.size(); ++moment) {
      const std::size_t before = std::max<std::size_t>(moment, 1) - 1;
      const NodeSnapshot& now = snapshots.nodes[moment * nodes + node];
      const auto length =
          static_cast<double>(std::max<Time>(snapshots.times[moment] - snapshots.times[before], 1));
      Json& shares = own["radio"].emplace_back(Json::array());
      for (std::size_t state = 0; state < now.radio.size(); ++state) {
        const Time spent = now.radio[state] - snapshots.nodes[before * nodes + node].radio[state];
        shares.push_back(short_number(static_cast<double>(spent) / length, 3));
      }
      own["battery"].push_back(short_number(now.battery_left_j, 10));
      own["error"].push_back(short_number(now.error, 3));
      own["queue"].push_back(now.queued_frames);
      own["parent"].push_back(now.parent);
      own["status"].push_back(static_cast<int>(now.status));
    }
    own["schedules"] = Json::array();
  }
  auto cell = snapshots.cells.begin();
  for (const auto& [moment, node, count] : snapshots.schedule_changes) {
    Json cells = Json::array();
    for (const auto end = cell + count; cell != end; ++cell)
      cells.push_back(
          {cell->slotframe, cell->slot, cell->channel_offset, cell->receiver, cell->is_shared});
    json[node]["schedules"].push_back({{"from", moment}, {"cells", std::move(cells)}});
  }
  return json;
}

StoredRun first_whole_run(const Results& results) {
  std::optional<StoredRun> first;
  int runs = 0;
  results.for_each_run([&](const StoredRun& stored) {
    ++runs;
    if (!first && stored.run.verdict.status != Status::failed) first = stored;
  });
  if (!first)
    throw InputError("all these runs have failed; `wsnsim run --replay` logs what such a run did");
  if (runs > 1)
    log_info("this is run {}, the first of {}; --where chooses another", first->run.id, runs);
  return *first;
}

SnapshotPlan plan_snapshots(const Results& results, const RunRecord& run,
                            const std::string& window) {
  if (run.nodes > kMostViewedNodes)
    throw InputError(fmt::format("the viewer shows at most {} nodes, and this run has {}",
                                 kMostViewedNodes, run.nodes));
  const auto [from, until] = parse_window(window);
  const Time end = from_seconds(run.verdict.last.costs.time_s);
  if (from > 0 && from >= end)
    throw InputError(fmt::format("--window: the run ends at {} s", to_seconds(end)));
  const bool has_tree = std::ranges::any_of(
      results.nodes(run.id), [](const NodeOutcome& node) { return node.parent.has_value(); });
  return {from, std::min(until, end),
          std::clamp(kMostNodeSnapshots / run.nodes, kFewestIntervals, kMostIntervals),
          has_tree || run.measures.contains("packets") || run.measures.contains("control_frames")};
}

Json page_data(const Results& results, const StoredRun& stored, const std::string& window) {
  const SnapshotPlan plan = plan_snapshots(results, stored.run, window);
  const RunOutcome outcome = Reruns(results).simulate(stored.run, plan);
  NetworkRecord network = results.network(stored.run.id);
  const int nodes = static_cast<int>(network.ids.size());
  Json notes{
      fmt::format("The run is thinned to steps of {:.3g} s. For finer steps, choose a part of it "
                  "with --window.",
                  to_seconds(plan.until - plan.from) / plan.intervals)};
  if (network.positions.empty()) {
    notes.push_back("Without positions, nodes are placed by their links.");
    network.positions = igraph::placement(nodes, network.edges);
  }
  Json data{{"title", results.commands().front().study.title},
            {"axes", results.axes()},
            {"ids", network.ids},
            {"positions", network.positions}};
  data["run"] = json_table(runs_of(results), stored);
  data["nodes"] = json_table(nodes_of(results), stored);
  data["links"] = json_links(unpack_links(outcome.packed.links, nodes), notes);
  data["events"] = json_events(unpack_events(outcome.packed.events, nodes), plan, notes);
  data["series"] = json_series(outcome.snapshots, network.ids.size());
  data["moves"] = Json::array();
  for (const Time time : outcome.snapshots.times) data["times"].push_back(to_seconds(time));
  for (const Position& position : outcome.snapshots.positions)
    data["moves"].push_back({short_number(position[0], 5), short_number(position[1], 5)});
  data["notes"] = std::move(notes);
  return data;
}

}  // namespace

std::filesystem::path write_viewer(const Results& results, const std::string& window,
                                   std::filesystem::path file) {
  const StoredRun stored = first_whole_run(results);
  // With no '<' in it, no text of the user's can end the script that holds it.
  const std::string data = boost::replace_all_copy(
      page_data(results, stored, window).dump(-1, ' ', false, Json::error_handler_t::replace), "<",
      "\\u003c");
  if (file.empty()) file = results.folder() / fmt::format("run-{}.html", stored.run.id);
  create_directories(absolute(file).parent_path());
  replace_file(file, [&](std::ostream& out) {
    out << boost::replace_first_copy(std::string(kViewerPage), "{{data}}", data);
  });
  return file;
}

}  // namespace wsnsim
