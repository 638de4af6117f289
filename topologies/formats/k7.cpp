// k7 connectivity traces: a line of JSON, then a table with one row per link, channel and time.
#include <algorithm>
#include <bitset>
#include <charconv>
#include <chrono>
#include <span>
#include <tuple>

#include <nlohmann/json.hpp>

#include "wsnsim/sim/radio/ieee802154.hpp"
#include "wsnsim/topologies/formats/network_readers.hpp"
#include "wsnsim/topologies/formats/roster.hpp"
#include "wsnsim/topologies/reading/cells.hpp"
#include "wsnsim/topologies/reading/times.hpp"

namespace wsnsim::files {
namespace {

std::optional<std::chrono::microseconds> k7_start(std::string_view line, Place place) {
  const auto header = nlohmann::json::parse(line, nullptr, false);
  if (!header.is_object()) fail(place, "expected the JSON object that starts a k7 file");
  const auto start = header.find("start_date");
  if (start == header.end() || !start->is_string()) return std::nullopt;
  return parse_date(start->get_ref<const std::string&>(), place);
}

constexpr std::size_t kMostSamples = 100'000'000;

using Frequencies = std::bitset<ieee802154::kFrequencies>;

// Of a cell such as "11", "[11;12]" or none. Other bands are of no use to this radio.
Frequencies parse_frequencies(std::string_view cell) {
  Frequencies frequencies;
  for (const char* at = cell.begin();
       (at = std::find_if(at, cell.end(), is_digit)) != cell.end();) {
    int number = 0;
    at = std::from_chars(at, cell.end(), number).ptr;
    const int place = number - ieee802154::kFirstFrequency;
    if (place >= 0 && place < ieee802154::kFrequencies) frequencies.set(place);
  }
  return frequencies;
}

struct K7Row {
  Edge link;
  std::chrono::microseconds time;
  double delivery;
  Frequencies frequencies;
};

using K7Rows = std::span<const K7Row>;

// The runs of rows that have the same `key`.
template <typename Key>
std::vector<K7Rows> runs_by(K7Rows rows, Key key) {
  std::vector<K7Rows> runs;
  for (auto first = rows.begin(), last = first; first != rows.end(); first = last) {
    while (last != rows.end() && key(*last) == key(*first)) ++last;
    runs.emplace_back(first, last);
  }
  return runs;
}

std::vector<K7Rows> runs_by_time(K7Rows rows) {
  return runs_by(rows, [](const K7Row& row) { return row.time; });
}

double mean_delivery(K7Rows rows, std::size_t bursts) {
  // The wider sum keeps a mean that lies on a threshold from being rounded below it.
  long double sum = 0;
  for (const K7Row& row : rows) sum += row.delivery;
  return static_cast<double>(sum / std::max(rows.size(), bursts));
}

// Receivers stamp one burst with times that differ by seconds.
std::size_t nearest_burst(const std::vector<K7Rows>& bursts, std::chrono::microseconds time) {
  const auto time_of = [](K7Rows burst) { return burst[0].time; };
  const std::size_t next = std::ranges::lower_bound(bursts, time, {}, time_of) - bursts.begin();
  const bool earlier = next == bursts.size() || (next > 0 && time - time_of(bursts[next - 1]) <
                                                                 time_of(bursts[next]) - time);
  return earlier ? next - 1 : next;
}

// A burst of which nothing arrived has no row. `sent` are those that the link should have had.
void add_link(K7Rows rows, K7Rows sent, std::chrono::microseconds start, Site& site) {
  const auto [from, to] = rows[0].link;
  const auto add_sample = [&](K7Rows burst, double delivery) {
    const std::chrono::duration<double> since_start = burst[0].time - start;
    site.trace.push_back({since_start.count(), burst[0].link.a, rows[0].link.b, delivery});
  };
  site.measurements.push_back({from, to, mean_delivery(rows, sent.size())});
  const std::vector<K7Rows> bursts = runs_by_time(sent);
  std::vector<bool> heard(bursts.size());
  for (const K7Rows at_once : runs_by_time(rows)) {
    const std::size_t burst = nearest_burst(bursts, at_once[0].time);
    heard[burst] = true;
    add_sample(at_once, mean_delivery(at_once, bursts[burst].size()));
  }
  for (std::size_t burst = 0; burst < bursts.size(); ++burst) {
    if (!heard[burst]) add_sample(bursts[burst], 0);
  }
}

struct Gaps {
  std::size_t bursts = 0;
  std::size_t links = 0;
};

// Of rows that are sorted by link and time.
Gaps add_links(K7Rows rows, bool missing_bursts_are_lost, std::chrono::microseconds start,
               const std::string& file, Site& site) {
  Gaps gaps;
  for (const K7Rows of_sender : runs_by(rows, [](const K7Row& row) { return row.link.a; })) {
    const auto links = runs_by(of_sender, [](const K7Row& row) { return row.link; });
    const K7Rows best_heard = std::ranges::max(links, {}, &K7Rows::size);
    for (const K7Rows link : links) {
      const K7Rows sent = missing_bursts_are_lost ? best_heard : link;
      gaps.bursts += sent.size() - link.size();
      gaps.links += sent.size() > link.size();
      if (rows.size() + gaps.bursts > kMostSamples) {
        fail({file}, "has more than the limit of {} bursts, the missing ones included",
             kMostSamples);
      }
      add_link(link, sent, start, site);
    }
  }
  return gaps;
}

}  // namespace

NetworkDraft read_k7(std::string_view text, const std::string& file, bool missing_bursts_are_lost) {
  Splitter lines(text, kOneColumn, {file, 1});
  if (!lines.next()) fail({file}, "has no rows of data");
  const auto declared_start = k7_start(lines.row_text(), lines.place());
  // From the end of the JSON line on, so that the table's first line is empty.
  const Table table(text.substr(lines.row_text().end() - text.begin()), lines.place());
  const auto time = table.find(Role::time);
  const auto sender = table.find(Role::sender);
  const auto receiver = table.find(Role::receiver);
  const auto delivery = table.find(Role::delivery);
  const auto frequency = table.find(Role::frequency);
  if (!time || !sender || !receiver || !delivery) {
    fail({file, lines.place().line + 1}, "expected a header with datetime, src, dst and pdr");
  }

  Roster roster;
  std::vector<K7Row> samples;
  auto start = declared_start.value_or(std::chrono::microseconds::max());
  std::size_t summaries = 0;
  for (Rows rows(table); rows.next();) {
    if (is_missing(rows.cell(*sender)) || is_missing(rows.cell(*receiver))) {
      ++summaries;
      continue;
    }
    const K7Row row{
        {roster.add(rows.id(*sender), rows.place()), roster.add(rows.id(*receiver), rows.place())},
        parse_date(rows.present(*time), rows.place()),
        rows.ratio(*delivery),
        frequency ? parse_frequencies(rows.cell(*frequency)) : Frequencies()};
    start = std::min(start, row.time);
    if (row.link.a != row.link.b) samples.push_back(row);
  }
  if (roster.ids().empty()) fail({file}, "has no row with both a sender and a receiver");
  if (summaries > 0)
    warn({file},
         "skipped {} row(s) without a sender or a receiver, which are means over several links",
         summaries);
  std::ranges::sort(samples, {},
                    [](const K7Row& r) { return std::tie(r.link, r.time, r.delivery); });

  Site site{roster.ids()};
  const Gaps gaps = add_links(samples, missing_bursts_are_lost, start, file, site);
  for (int place = 0; place < ieee802154::kFrequencies; ++place) {
    std::vector<K7Row> of_frequency;
    std::ranges::copy_if(samples, std::back_inserter(of_frequency),
                         [&](const K7Row& row) { return row.frequencies[place]; });
    Site alone;
    add_links(of_frequency, missing_bursts_are_lost, start, file, alone);
    for (TraceSample& sample : alone.trace) {
      sample.frequency = ieee802154::kFirstFrequency + place;
      site.trace_by_frequency.push_back(sample);
    }
  }
  if (gaps.bursts > 0) {
    warn({file},
         "{} of {} links have no row for {} of their senders' bursts, which count as lost; set "
         "missing_bursts = \"ignored\" if the trace lists only changes",
         gaps.links, site.measurements.size(), gaps.bursts);
  }
  return {std::move(site)};
}

}  // namespace wsnsim::files
