#include "wsnsim/sim/observer/recorder.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

namespace wsnsim {

struct PacketFate {
  PacketFate(Recorder& recorder, int node)
      : source(recorder.sources_[node]), begun(recorder.agenda_.now()) {}
  ~PacketFate() { source.lost += !has_arrived; }
  PacketFate(const PacketFate&) = delete;
  PacketFate& operator=(const PacketFate&) = delete;

  Recorder::Packets& source;
  Time begun;
  bool has_arrived = false;
};

int Recorder::column_of(std::string_view name) {
  constexpr std::size_t kMostColumns = 100;
  constexpr std::size_t kLongestName = 60;
  const auto found = std::ranges::find(columns_, name, &Column::name);
  if (found != columns_.end()) return static_cast<int>(found - columns_.begin());
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-' || letter == '.';
  };
  if (name.empty() || name.size() > kLongestName || !std::ranges::all_of(name, is_plain)) {
    throw std::logic_error("record() takes a name of 1 to 60 letters, digits, '_', '-' and '.'");
  }
  if (columns_.size() == kMostColumns) throw std::logic_error("record() takes at most 100 names");
  columns_.push_back({std::string(name), std::vector<std::optional<double>>(nodes_)});
  return static_cast<int>(columns_.size()) - 1;
}

Packet Recorder::begin_packet(int node) {
  sources_.resize(nodes_);
  return std::make_shared<PacketFate>(*this, node);
}

void Recorder::end_packet(PacketFate& packet) {
  if (std::exchange(packet.has_arrived, true)) return;
  const Time latency = agenda_.now() - packet.begun;
  ++packet.source.arrived;
  packet.source.latency_sum_s += to_seconds(latency);
  Bin& bin = latencies_[static_cast<int>(1000 * std::log1p(static_cast<double>(latency)))];
  ++bin.packets;
  bin.longest = std::max(bin.longest, latency);
}

void Recorder::Packets::describe(Measures& measures) const {
  if (arrived + lost > 0)
    measures["delivery_ratio"] = static_cast<double>(arrived) / (arrived + lost);
  if (arrived > 0) measures["latency_mean_s"] = latency_sum_s / arrived;
  measures["packets"] = arrived + lost;
}

Measures Recorder::of_run() const {
  Measures measures;
  for (const Column& column : columns_) {
    double sum = 0;
    int count = 0;
    for (const std::optional<double>& value : column.by_node) {
      sum += value.value_or(0);
      count += value.has_value();
    }
    if (count > 0 && !std::isnan(sum)) measures["recorded." + column.name] = sum / count;
  }
  if (sources_.empty()) return measures;
  Packets all;
  for (const Packets& source : sources_) {
    all = {all.arrived + source.arrived, all.lost + source.lost,
           all.latency_sum_s + source.latency_sum_s};
  }
  all.describe(measures);
  std::int64_t counted = 0;
  for (const auto& [key, bin] : latencies_) {
    counted += bin.packets;
    if (100 * counted < 95 * all.arrived) continue;
    measures["latency_p95_s"] = to_seconds(bin.longest);
    break;
  }
  return measures;
}

Measures Recorder::of_node(int node) const {
  Measures measures;
  for (const Column& column : columns_) {
    if (column.by_node[node]) measures["recorded." + column.name] = *column.by_node[node];
  }
  if (!sources_.empty()) sources_[node].describe(measures);
  return measures;
}

}  // namespace wsnsim
