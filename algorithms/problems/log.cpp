#include "wsnsim/algorithms/problems/log.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>

#include <fmt/format.h>

#include "wsnsim/algorithms/problems/readings.hpp"
#include "wsnsim/sim/core/logging.hpp"

namespace wsnsim::problems {

Log::Log(const Dataset& dataset, const std::vector<std::string>& node_ids, double period_s)
    : response_(dataset.response), arrivals_(node_ids.size()) {
  if (std::ranges::max(dataset.times_s) > 1e9)
    throw ParameterError(
        "data", "its times span more than the limit of 1e9 s; check time_column and time_unit");
  std::vector<Arrival> rows;
  rows.reserve(dataset.times_s.size());
  for (const double time_s : dataset.times_s)
    rows.push_back(
        {static_cast<std::int64_t>(std::ceil((time_s - 1e-6) / period_s)), std::ssize(rows)});
  std::ranges::stable_sort(rows, {}, [&](const Arrival& one) { return dataset.times_s[one.row]; });
  length_s_ = static_cast<double>(rows.back().period + 1) * period_s;
  if (dataset.owners.empty() && response_.size() == 0) {
    deal_columns(dataset, node_ids, rows);
  } else {
    deal_rows(dataset, node_ids, rows);
  }
  const auto has_none = [](const std::vector<Arrival>& own) { return own.empty(); };
  const auto first = std::ranges::find_if(arrivals_, has_none);
  if (first == arrivals_.end()) return;
  const std::string fact = fmt::format("has no rows for {} of {} nodes, the first being '{}'",
                                       std::ranges::count_if(arrivals_, has_none), node_ids.size(),
                                       node_ids[first - arrivals_.begin()]);
  if (response_.size() == 0) throw ParameterError("data", fact + "; each node needs a reading");
  warn_once("problem.data " + fact);
}

void Log::deal_columns(const Dataset& dataset, const std::vector<std::string>& node_ids,
                       std::span<const Arrival> rows) {
  const std::vector<Index> columns = columns_of_nodes(dataset, node_ids);
  warn_of_dropped_rows(dataset, 0, 0);
  features_ = dataset.features.reshaped(1, dataset.features.size());
  for (Index node = 0; node < std::ssize(node_ids); ++node) {
    const Index column = columns[node];
    for (const auto& [period, row] : rows) {
      if (!std::isnan(dataset.features(row, column)))
        arrivals_[node].push_back({period, column * dataset.features.rows() + row});
    }
  }
}

void Log::deal_rows(const Dataset& dataset, const std::vector<std::string>& node_ids,
                    std::span<const Arrival> rows) {
  features_ = dataset.features.transpose();
  std::unordered_map<std::string_view, std::size_t> node_of;
  for (const std::string& id : node_ids) node_of.emplace(id, node_of.size());
  // Sensors that go by names such as sensor.attic are the nodes in the order of the alphabet.
  std::set<std::string_view> sensors;
  for (auto owner = dataset.owners.begin();
       owner != dataset.owners.end() && sensors.size() <= node_ids.size(); ++owner)
    sensors.insert(*owner);
  if (sensors.size() == node_ids.size() &&
      std::ranges::none_of(sensors, [&](std::string_view id) { return node_of.contains(id); })) {
    warn_once(
        fmt::format("problem.data: no id is a node's, so they were given to the nodes in the order "
                    "of the alphabet, '{}' first",
                    *sensors.begin()));
    node_of.clear();
    for (const std::string_view sensor : sensors) node_of.emplace(sensor, node_of.size());
  }
  std::size_t dealt = 0, incomplete = 0, foreign = 0;
  for (const Arrival& arrival : rows) {
    if (features_.col(arrival.row).hasNaN()) {
      ++incomplete;
    } else if (dataset.owners.empty()) {
      arrivals_[dealt++ % node_ids.size()].push_back(arrival);
    } else if (const auto node = node_of.find(dataset.owners[arrival.row]); node != node_of.end()) {
      arrivals_[node->second].push_back(arrival);
    } else {
      ++foreign;
    }
  }
  if (incomplete == rows.size()) throw ParameterError("data", "has no row without a gap");
  if (incomplete + foreign == rows.size()) {
    throw ParameterError(
        "data", fmt::format("none of its ids, such as '{}', is a node's; use the nodes' ids, or "
                            "exactly one sensor for each of the {} nodes",
                            *sensors.begin(), node_ids.size()));
  }
  warn_of_dropped_rows(dataset, incomplete, foreign);
}

Samples Log::in_period(std::int64_t period) const {
  std::vector<Index> rows;
  std::vector<Index> starts{0};
  for (const std::vector<Arrival>& own : arrivals_) {
    if (!own.empty()) {
      const auto end =
          std::ranges::upper_bound(own, std::max(period, own[0].period), {}, &Arrival::period);
      auto first = std::prev(end);
      if (response_.size() > 0)
        first = std::ranges::lower_bound(own, first->period, {}, &Arrival::period);
      for (; first != end; ++first) rows.push_back(first->row);
    }
    starts.push_back(std::ssize(rows));
  }
  return samples_of(rows, std::move(starts));
}

Samples Log::pooled() const {
  std::vector<Index> rows;
  for (const std::vector<Arrival>& own : arrivals_) {
    for (const Arrival& arrival : own) rows.push_back(arrival.row);
  }
  return samples_of(rows, {0, std::ssize(rows)});
}

Samples Log::samples_of(const std::vector<Index>& rows, std::vector<Index> starts) const {
  Samples samples{.features = Matrix(features_.rows(), rows.size()),
                  .response = Vector(response_.size() > 0 ? rows.size() : 0),
                  .starts = std::move(starts)};
  for (Index place = 0; place < std::ssize(rows); ++place) {
    samples.features.col(place) = features_.col(rows[place]);
    if (response_.size() > 0) samples.response(place) = response_(rows[place]);
  }
  return samples;
}

}  // namespace wsnsim::problems
