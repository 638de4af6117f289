// Tables with one pair of nodes per row: edge lists, link tables and TOSSIM gains.
#include <algorithm>
#include <tuple>

#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/cells.hpp"

namespace wsnsim::files {
namespace {

Edge read_pair(const Rows& rows, int sender, int receiver, Roster& roster) {
  const int from = roster.add(rows.id(sender), rows.place());
  return {from, roster.add(rows.id(receiver), rows.place())};
}

// Any text is an id, so only the other ids can show that a header or a slip was taken for one, or
// a row for a header.
void check_ids(const Table& table, const PairColumns& columns, const Roster& roster) {
  const bool header_in_doubt =
      table.header_line != 0 && !(table.find(Role::sender) && table.find(Role::receiver));
  for (const int column : {columns.sender, columns.receiver}) {
    if (header_in_doubt && roster.find(normalized_id(table.header[column]))) {
      fail({table.file, table.header_line},
           "looks like a header, but {} is also a node; mend the row, or put the header "
           "'sender receiver' above it",
           excerpt(table.header[column]));
    }
  }
  const auto& ids = roster.ids();
  const auto names = std::ssize(ids) - std::ranges::count_if(ids, is_integer);
  if (names == 0 || names > 2 || 2 * names >= std::ssize(ids)) return;
  for (Rows rows(table, ShortRows::admit); rows.next();) {
    for (const int column : {columns.sender, columns.receiver}) {
      const std::string id = normalized_id(rows.cell(column));
      if (is_integer(id) || !roster.find(id)) continue;
      warn(rows.place(), "took {} for a node, though most ids are integers", excerpt(id));
      return;
    }
  }
}

void check_first_edge(const Table& table, const std::vector<Edge>& edges) {
  const auto meets_first = [](const Edge& edge) { return edge.a < 2 || edge.b < 2; };
  if (table.header_line != 0 || edges.size() < 2 || std::ranges::count_if(edges, meets_first) > 1) {
    return;
  }
  Rows rows(table);
  if (rows.next() && is_word(rows.cell(0)) && is_word(rows.cell(1))) {
    warn(rows.place(),
         "took {} for an edge, though its nodes have no other; if it is a header or "
         "a title, start it with #",
         excerpt(rows.text()));
  }
}

int value_column(const Table& table, const PairColumns& columns, Role role, const char* name) {
  if (const auto named = table.find(role)) return *named;
  if (columns.others.size() != 1) {
    fail({table.file, table.header_line},
         "has {} columns; expected three, or a header that names sender, receiver and {}",
         table.columns, name);
  }
  return columns.others.front();
}

}  // namespace

std::vector<Measurement> as_measurements(std::vector<Reading> readings,
                                         std::optional<double> Measurement::* field,
                                         const Roster& roster, std::string_view file) {
  std::ranges::sort(readings, {}, [](const Reading& r) { return std::tie(r.pair, r.line); });
  std::vector<Measurement> measurements;
  measurements.reserve(readings.size());
  const Reading* previous = nullptr;
  for (const Reading& reading : readings) {
    const auto [from, to] = reading.pair;
    if (from == to) continue;
    if (previous == nullptr || previous->pair != reading.pair) {
      measurements.push_back({from, to});
      measurements.back().*field = reading.value;
      previous = &reading;
    } else if (previous->value != reading.value) {
      fail({file, reading.line}, "the link from {} to {} is {} here, but {} on line {}",
           excerpt(roster.ids()[from]), excerpt(roster.ids()[to]), reading.value, previous->value,
           previous->line);
    }
  }
  return measurements;
}

PairColumns pair_columns(const Table& table) {
  if (table.columns < 2) {
    fail({table.file, table.body_line}, "has one column; expected two nodes in each row");
  }
  const auto sender = table.find(Role::sender);
  const auto receiver = table.find(Role::receiver);
  const auto delivery = table.find(Role::delivery);
  const auto gain = table.find(Role::gain);
  std::vector<int> free;
  for (int column = 0; column < table.columns; ++column) {
    const bool is_row_number = column == 0 && table.header_line != 0 && table.header[0].empty();
    if (column != sender && column != receiver && !is_row_number) free.push_back(column);
  }
  const auto take_free = [&] {
    const auto found = std::ranges::find_if(
        free, [&](int column) { return column != delivery && column != gain; });
    if (found == free.end()) fail({table.file, table.header_line}, "lacks a sender or a receiver");
    const int column = *found;
    free.erase(found);
    return column;
  };
  const int from = sender ? *sender : take_free();
  const int to = receiver ? *receiver : take_free();
  return {from, to, free};
}

NetworkDraft read_edge_list(const Table& table) {
  const PairColumns columns = pair_columns(table);
  Roster roster;
  std::vector<Edge> edges;
  for (Rows rows(table); rows.next();) {
    edges.push_back(read_pair(rows, columns.sender, columns.receiver, roster));
    check_link_count(edges.size(), rows.place());
  }
  check_ids(table, columns, roster);
  check_first_edge(table, edges);
  return {{roster.ids()}, std::move(edges)};
}

NetworkDraft read_link_table(const Table& table) {
  const PairColumns columns = pair_columns(table);
  const int delivery = value_column(table, columns, Role::delivery, "delivery");
  Roster roster;
  std::vector<Reading> readings;
  std::vector<std::pair<Place, std::string_view>> cut_off;
  for (Rows rows(table, ShortRows::admit); rows.next();) {
    check_link_count(readings.size() + cut_off.size(), rows.place());
    if (rows.is_short()) {
      cut_off.emplace_back(rows.place(), rows.text());
      continue;
    }
    const Edge pair = read_pair(rows, columns.sender, columns.receiver, roster);
    readings.push_back({pair, rows.ratio(delivery), rows.place().line});
  }
  // Logs of real deployments have the odd broken line. Many of them mean another kind of file.
  for (const auto& [place, text] : cut_off) {
    if (cut_off.size() > 1 + readings.size() / 1000) {
      fail(place, "{} has fewer than {} values, as do {} more rows", excerpt(text), table.columns,
           cut_off.size() - 1);
    }
    warn(place, "skipped {}, which is cut off: expected {} values", excerpt(text), table.columns);
  }
  check_ids(table, columns, roster);
  Site site{roster.ids()};
  site.measurements =
      as_measurements(std::move(readings), &Measurement::delivery, roster, table.file);
  return {std::move(site)};
}

bool has_tossim_keywords(const Table& table) {
  Rows rows(table, ShortRows::admit);
  // The second row too, so that a slip in the first gets its own message.
  for (int row = 0; row < 2 && table.columns == 4 && rows.next(); ++row) {
    const std::string keyword = lower_case(rows.cell(0));
    if (keyword == "gain" || keyword == "noise") return true;
  }
  return false;
}

NetworkDraft read_gains(const Table& table) {
  const bool has_keywords = has_tossim_keywords(table);
  const PairColumns columns = has_keywords ? PairColumns{1, 2, {3}} : pair_columns(table);
  const int gain = has_keywords ? 3 : value_column(table, columns, Role::gain, "gain_db");
  if (has_keywords && table.header_line != 0 && table.find(Role::gain) == 0) {
    fail({table.file, table.header_line}, "expected 'gain sender receiver dB' with a number");
  }
  Roster roster;
  Site site;
  std::vector<Reading> readings;
  for (Rows rows(table, has_keywords ? ShortRows::admit : ShortRows::refuse); rows.next();) {
    const std::string keyword = has_keywords ? lower_case(rows.cell(0)) : "gain";
    if (keyword == "gain") {
      const Edge pair = read_pair(rows, columns.sender, columns.receiver, roster);
      readings.push_back({pair, rows.number(gain), rows.place().line});
      check_link_count(readings.size(), rows.place());
    } else if (keyword == "noise") {
      const int node = roster.add(rows.id(1), rows.place());
      site.noise_dbm.resize(roster.ids().size());
      const double noise_dbm = rows.number(2);
      if (site.noise_dbm[node].value_or(noise_dbm) != noise_dbm) {
        fail(rows.place(), "node {} already has another noise floor", excerpt(rows.cell(1)));
      }
      site.noise_dbm[node] = noise_dbm;
    } else {
      fail(rows.place(), "expected 'gain' or 'noise', but found {}", excerpt(rows.cell(0)));
    }
  }
  check_ids(table, columns, roster);
  site.ids = roster.ids();
  if (!site.noise_dbm.empty()) site.noise_dbm.resize(site.ids.size());
  site.measurements =
      as_measurements(std::move(readings), &Measurement::gain_db, roster, table.file);
  return {std::move(site)};
}

}  // namespace wsnsim::files
