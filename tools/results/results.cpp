#include "wsnsim/tools/results/results.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include <fmt/core.h>
#include <zlib.h>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/sim/core/limits.hpp"
#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/sim/core/text.hpp"
#include "wsnsim/tools/results/database_format.hpp"
#include "wsnsim/tools/results/numbers.hpp"
#include "wsnsim/tools/results/search_rows.hpp"

namespace wsnsim {
namespace {

using sqlite::Database;
using sqlite::Statement;
using sqlite::Transaction;

constexpr std::int64_t kPageRuns = 512;

// Fills temp.ordered with the runs in their canonical order. SQLite sorts on disk if need be.
void order_runs(const Database& database, const std::vector<std::string>& axes,
                const Labels& labels, std::optional<std::span<const std::int64_t>> run_ids) {
  database.execute(
      "CREATE TEMP TABLE places (section, label, place, PRIMARY KEY (section, label));"
      "CREATE TEMP TABLE chosen (run INTEGER PRIMARY KEY);"
      "CREATE TEMP TABLE ordered (place INTEGER PRIMARY KEY, run INTEGER)");
  Statement place(database, "INSERT INTO places VALUES (?, ?, ?)");
  for (const auto& [section, list] : labels) {
    for (std::size_t i = 0; i < list.size(); ++i) place.run(section, list[i], i);
  }
  if (run_ids) {
    Statement choose(database, "INSERT OR IGNORE INTO chosen VALUES (?)");
    for (const std::int64_t run : *run_ids) choose.run(run);
  }
  std::string by_axes;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    by_axes +=
        "(SELECT coalesce(place, value) FROM settings "
        "LEFT JOIN places ON section = +key AND label = value "
        "WHERE configuration = runs.configuration AND key = ?), ";
  }
  Statement sort(
      database,
      fmt::format("INSERT INTO ordered (run) SELECT run FROM {} "
                  "CROSS JOIN configurations USING (configuration) ORDER BY {}"
                  "(SELECT place FROM places WHERE section = 'algorithm' AND label = +algorithm), "
                  "algorithm, configuration, repetition",
                  run_ids ? "chosen CROSS JOIN runs USING (run)" : "runs", by_axes));
  for (const std::string& key : axes) sort.put(key);
  sort.step();
}

bool varies_for_an_algorithm(const Database& database, const std::string& key) {
  Statement query(database,
                  "SELECT 1 FROM configurations CROSS JOIN settings USING (configuration) "
                  "WHERE key = ? GROUP BY algorithm HAVING min(value) != max(value) LIMIT 1");
  bool varies = false;
  for (query.start(key); query.step();) varies = true;
  return varies;
}

Value get_setting(Statement& query) {
  Value value;
  bool is_flag = false;
  query.get(value, is_flag);
  if (is_flag) return value != Value(std::int64_t{0});
  return value;
}

void get_columns(Statement& query, auto& record) {
  for_each_column(record, [&](const char*, auto& value) { query.get(value); });
}

template <class Record>
std::vector<Record> get_records(Statement& query, std::int64_t run) {
  std::vector<Record> records;
  for (query.start(run); query.step();) get_columns(query, records.emplace_back());
  return records;
}

std::vector<Measures> get_measures(Statement& query, std::int64_t run, std::size_t most_rows) {
  std::vector<Measures> rows;
  for (query.start(run); query.step();) {
    std::size_t row = 0;
    std::string name;
    query.get(row, name);
    if (row >= most_rows) throw InputError("a results file is damaged: a measure has no row");
    rows.resize(row + 1);
    query.get(rows[row][name]);
  }
  return rows;
}

// Numbers match by value, and also as the tables round them.
bool cell_matches(const Cell& cell, const std::string& wanted) {
  if (!cell) return wanted.empty();
  if (to_text(*cell) == wanted || setting_text(cell) == wanted) return true;
  return number_in(cell) && number_in(cell) == parse_number(wanted);
}

}  // namespace

bool is_contestant_axis(std::string_view key, bool varies_for_an_algorithm) {
  const std::string_view section = key.substr(0, key.find('.'));
  return section == "algorithm" ||
         ((section == "mac" || section == "transport" || section == "routing") &&
          !varies_for_an_algorithm);
}

std::string parameter_of(const std::string& key, const std::string& label) {
  if (!key.starts_with("algorithm.")) return key;
  const std::string rest = key.substr(key.find('.') + 1);
  return rest.starts_with(label + ".") ? rest.substr(label.size() + 1) : rest;
}

struct Results::Queries {
  const Database& database;
  Statement page{database, fmt::format("SELECT run, configuration, algorithm, repetition, "
                                       "parameters, setup, nodes, edges, status, reason, {} "
                                       "FROM ordered CROSS JOIN runs USING (run) "
                                       "CROSS JOIN configurations USING (configuration) "
                                       "WHERE place >= ? AND place < ? ORDER BY place",
                                       sql_columns<Verdict>())};
  Statement setting{database,
                    "SELECT value, is_flag FROM settings WHERE configuration = ? AND key = ?"};
  Statement settings{database, "SELECT key, value, is_flag FROM settings WHERE configuration = ?"};
  Statement tuned{database, "SELECT name, value FROM tuned WHERE run = ?"};
  Statement measures{database, "SELECT name, value FROM measures WHERE run = ?"};
  Statement trace_measures{
      database, "SELECT position, name, value FROM trace_measures WHERE run = ? ORDER BY position"};
  Statement node_measures{
      database, "SELECT node, name, value FROM node_measures WHERE run = ? ORDER BY node"};
  Statement network_nodes{database,
                          "SELECT id, x_m, y_m, z_m FROM runs JOIN network_nodes USING (network) "
                          "WHERE run = ? ORDER BY node"};
  Statement network_edges{
      database,
      "SELECT a, b FROM runs JOIN network_edges USING (network) WHERE run = ? ORDER BY a, b"};
  Statement trace{database, fmt::format("SELECT {} FROM trace WHERE run = ? ORDER BY position",
                                        sql_columns<TraceRow>())};
  Statement nodes{database, fmt::format("SELECT {} FROM nodes WHERE run = ? ORDER BY node",
                                        sql_columns<NodeOutcome>())};
  Statement estimates{database,
                      "SELECT node, value FROM estimates WHERE run = ? ORDER BY node, component"};
  Statement packed{database, "SELECT name, bytes, deflated FROM packed_tables WHERE run = ?"};
  Statement dimension{
      database,
      "SELECT component FROM estimates WHERE run = ? ORDER BY node DESC, component DESC LIMIT 1"};
};

Results::Results(const std::filesystem::path& folder,
                 std::optional<std::span<const std::int64_t>> run_ids,
                 const std::vector<std::string>& more_axes)
    : folder_(folder), has_all_runs_(!run_ids), database_(open_results(folder)) {
  const Transaction transaction(*database_, Transaction::read);
  axes_ = read_axes(*database_, more_axes);
  labels_ = read_labels(*database_);
  Statement names(*database_, "SELECT DISTINCT name FROM tuned ORDER BY name");
  while (names.step()) names.get(tuned_names_.emplace_back());
  Statement recorded(
      *database_, "SELECT DISTINCT name FROM measures WHERE name GLOB 'recorded.*' ORDER BY name");
  while (recorded.step()) recorded.get(recorded_names_.emplace_back());
  std::vector<std::string> point_first, contestant_axes;
  for (const std::string& key : axes_) {
    of_contestants_.push_back(is_contestant_axis(key, varies_for_an_algorithm(*database_, key)));
    (of_contestants_.back() ? contestant_axes : point_first).push_back(key);
  }
  point_first.insert(point_first.end(), contestant_axes.begin(), contestant_axes.end());
  order_runs(*database_, point_first, labels_, run_ids);
  runs_ = database_->integer("SELECT max(place) FROM ordered");
  queries_ = std::make_unique<Queries>(Queries{*database_});
  transaction.commit();
}

Results::Results(Results&&) noexcept = default;
Results::~Results() = default;

void Results::keep_where(const std::vector<std::string>& conditions) {
  std::vector<std::string> keys = axes_;
  keys.insert(keys.end(), {"algorithm", "repetition", "run"});
  for (const std::string& condition : conditions) {
    const std::size_t equals = condition.find('=');
    if (equals == std::string::npos) {
      throw InputError(fmt::format("--where {}: expected KEY=VALUE", condition));
    }
    const std::string key = condition.substr(0, equals);
    if (std::ranges::find(keys, key) == keys.end()) {
      throw InputError(fmt::format("--where cannot select the runs of {} by '{}'; {}",
                                   folder_.string(), key, suggest(key, keys)));
    }
    std::vector<std::string>& values = conditions_[key];
    values.push_back(condition.substr(equals + 1));  // a label may itself hold commas
    for (std::size_t from = equals; from != std::string::npos;) {
      const std::size_t comma = condition.find(',', ++from);
      const std::string value = condition.substr(from, comma - from);
      if (!value.empty()) values.push_back(value);
      from = comma;
    }
  }
  if (conditions.empty()) return;
  bool any = false;
  for (std::int64_t first = 1; first <= runs_ && !any; first += kPageRuns)
    any =
        std::ranges::any_of(read_page(first), [this](const StoredRun& run) { return wanted(run); });
  if (!any)
    throw InputError(fmt::format("{}: no run has {}{}", folder_.string(), in_words(conditions),
                                 stored_values_in_words()));
}

// For each key of the conditions, the values that it does have.
std::string Results::stored_values_in_words() const {
  constexpr std::size_t kMostShown = 12;
  std::string words;
  for (const auto& [key, asked] : conditions_) {
    std::vector<std::string> values;
    for (std::int64_t first = 1; first <= runs_ && values.size() <= kMostShown;
         first += kPageRuns) {
      for (const StoredRun& stored : read_page(first)) {
        const Cell cell = cell_of(stored, key);
        if (cell && std::ranges::count(values, to_text(*cell)) == 0)
          values.push_back(to_text(*cell));
      }
    }
    if (values.size() > kMostShown) {
      values.resize(kMostShown);
      values.emplace_back("others");
    }
    if (!values.empty()) words += fmt::format("; {} is {}", key, in_words(values, "or"));
  }
  return words;
}

Cell Results::cell_of(const StoredRun& stored, const std::string& key) const {
  if (key == "algorithm") return stored.algorithm;
  if (key == "repetition") return std::int64_t{stored.run.repetition};
  if (key == "run") return stored.run.id;
  return stored.axes[std::ranges::find(axes_, key) - axes_.begin()];
}

bool Results::wanted(const StoredRun& stored) const {
  return std::ranges::all_of(conditions_, [&](const auto& condition) {
    const Cell cell = cell_of(stored, condition.first);
    if (!cell && condition.first.starts_with("algorithm."))
      return true;  // it has no such parameter
    return std::ranges::any_of(condition.second,
                               [&](const std::string& value) { return cell_matches(cell, value); });
  });
}

std::size_t Results::place_of(const std::string& section, const std::string& label) const {
  const auto found = labels_.find(section);
  if (found == labels_.end()) return 0;
  return std::ranges::find(found->second, label) - found->second.begin();
}

Facts Results::facts() const { return read_facts(*database_); }

std::vector<StoredCommand> Results::commands() const {
  const Transaction transaction(*database_, Transaction::read);
  return read_commands(*database_);
}

std::vector<StoredRun> Results::read_page(std::int64_t first) const {
  std::vector<StoredRun> page;
  for (Statement& query = queries_->page.start(first, first + kPageRuns); query.step();) {
    StoredRun stored;
    RunRecord& run = stored.run;
    std::string status;
    query.get(run.id, run.configuration, stored.algorithm, run.repetition, run.parameters,
              run.setup, run.nodes, run.edges, status, run.verdict.reason);
    run.verdict.status = stored_status(*database_, status);
    get_columns(query, run.verdict);
    if (!page.empty() && page.back().run.configuration == run.configuration) {
      stored.axes = page.back().axes;
      stored.target = page.back().target;
    } else if (!setting(run.configuration, kHasNoTarget)) {
      stored.target = {number_in(setting(run.configuration, "stop.error")).value_or(0),
                       to_text(setting(run.configuration, "stop.on").value_or("error")) != "error"};
    }
    while (stored.axes.size() < axes_.size()) {
      stored.axes.push_back(setting(run.configuration, axes_[stored.axes.size()]));
    }
    for (Statement& tuned = queries_->tuned.start(run.id); tuned.step();) {
      std::string name;
      tuned.get(name);
      tuned.get(run.tuned[name]);
    }
    for (Statement& measures = queries_->measures.start(run.id); measures.step();) {
      std::string name;
      measures.get(name);
      measures.get(run.measures[name]);
    }
    page.push_back(std::move(stored));
  }
  return page;
}

void Results::warn_if_unfinished() const {
  for (const StoredCommand& command : commands()) {
    if (const std::string gaps = shard_gaps(command.shards); !gaps.empty()) {
      log_warning("{} is not complete: {}. The same `wsnsim run` does the rest", folder_.string(),
                  gaps);
      return;
    }
  }
}

void Results::for_each_run(const std::function<void(const StoredRun&)>& visit) const {
  for (std::int64_t first = 1; first <= runs_; first += kPageRuns) {
    for (const StoredRun& stored : read_page(first)) {
      if (wanted(stored)) visit(stored);
    }
  }
}

std::vector<std::int64_t> Results::searches() const {
  std::vector<std::int64_t> ordered;
  const std::vector<std::int64_t> stored = searched_configurations(*database_);
  std::set<std::int64_t> left(stored.begin(), stored.end());
  if (left.empty()) return {};
  for_each_run([&](const StoredRun& each) {
    if (left.erase(each.run.configuration) > 0) ordered.push_back(each.run.configuration);
  });
  if (has_all_runs_ && conditions_.empty()) ordered.insert(ordered.end(), left.begin(), left.end());
  return ordered;
}

SearchRecord Results::search(std::int64_t configuration) const {
  const Transaction transaction(*database_, Transaction::read);
  SearchRecord search = read_search(*database_, configuration);
  search.configuration.settings = settings(configuration);
  search.configuration.algorithm = to_text(setting(configuration, "algorithm.label").value_or(""));
  return search;
}

Cell Results::setting(std::int64_t configuration, const std::string& key) const {
  Cell cell;
  for (Statement& query = queries_->setting.start(configuration, key); query.step();)
    cell = get_setting(query);
  return cell;
}

Parameters::Values Results::settings(std::int64_t configuration) const {
  Parameters::Values values;
  for (Statement& query = queries_->settings.start(configuration); query.step();) {
    std::string key;
    query.get(key);
    values[key] = get_setting(query);
  }
  return values;
}

NetworkRecord Results::network(std::int64_t run) const {
  NetworkRecord network;
  for (Statement& query = queries_->network_nodes.start(run); query.step();) {
    std::optional<double> x_m;
    Position position{};
    query.get(network.ids.emplace_back(), x_m, position[1], position[2]);
    if (x_m) network.positions.push_back({*x_m, position[1], position[2]});
  }
  for (Statement& query = queries_->network_edges.start(run); query.step();) {
    Edge& edge = network.edges.emplace_back();
    query.get(edge.a, edge.b);
    if (std::min(edge.a, edge.b) < 0 || std::max(edge.a, edge.b) >= std::ssize(network.ids)) {
      throw InputError(database_->file().string() + ": damaged: a link has no node");
    }
  }
  return network;
}

std::vector<TraceRow> Results::trace(std::int64_t run) const {
  return get_records<TraceRow>(queries_->trace, run);
}

std::vector<NodeOutcome> Results::nodes(std::int64_t run) const {
  return get_records<NodeOutcome>(queries_->nodes, run);
}

std::vector<Measures> Results::trace_measures(std::int64_t run) const {
  return get_measures(queries_->trace_measures, run, limits::kTraceRows);
}

std::vector<Measures> Results::node_measures(std::int64_t run) const {
  return get_measures(queries_->node_measures, run, limits::kNodes + 1);
}

std::vector<std::string> Results::with_recorded(std::span<const char* const> columns) const {
  std::vector<std::string> names(columns.begin(), columns.end());
  names.insert(names.end(), recorded_names_.begin(), recorded_names_.end());
  return names;
}

std::vector<std::vector<double>> Results::estimates(std::int64_t run) const {
  std::vector<std::vector<double>> estimates;
  for (Statement& query = queries_->estimates.start(run); query.step();) {
    std::int64_t node = 0;
    std::optional<double> value;
    query.get(node, value);
    if (node < 0 || node >= limits::kNodes) {
      throw InputError(database_->file().string() + ": damaged: an estimate has no node");
    }
    estimates.resize(node + 1);
    estimates[node].push_back(value.value_or(std::numeric_limits<double>::quiet_NaN()));
  }
  return estimates;
}

std::map<std::string, std::string> Results::packed(std::int64_t run) const {
  constexpr std::size_t kBestCompression = 1032;  // that deflate can reach
  std::map<std::string, std::string> tables;
  for (Statement& query = queries_->packed.start(run); query.step();) {
    std::string name, deflated;
    uLongf size = 0;
    query.get(name, size, deflated);
    std::string& bytes = tables[name];
    if (size == 0) continue;
    size = std::min(size, kBestCompression * deflated.size());
    bytes.resize(size);
    if (uncompress(reinterpret_cast<Bytef*>(bytes.data()), &size,
                   reinterpret_cast<const Bytef*>(deflated.data()), deflated.size()) != Z_OK ||
        size != bytes.size())
      throw InputError(database_->file().string() + ": damaged: the " + name +
                       " of a run cannot be read");
  }
  return tables;
}

std::size_t Results::dimension(std::int64_t run) const {
  std::size_t components = 0;
  for (Statement& query = queries_->dimension.start(run); query.step();) query.get(components);
  return std::min<std::size_t>(components, limits::kDimension);
}

}  // namespace wsnsim
