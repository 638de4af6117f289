// The rows of a run. A long trace is thinned as it grows, and keeps its first and last row.
#pragma once

#include <algorithm>
#include <vector>

#include "wsnsim/sim/observer/measures.hpp"

namespace wsnsim {

class Trace {
 public:
  explicit Trace(int most_rows) : most_rows_(most_rows) {}

  // `measures` is asked only for a row that is kept.
  template <class Measure>
  void add(const TraceRow& row, Measure measures) {
    if (is_kept(++rows_)) kept_.push_back({rows_, row, measures()});
    if (std::ssize(kept_) < most_rows_) return;
    stride_ *= 2;
    std::erase_if(kept_, [this](const Entry& entry) { return !is_kept(entry.number); });
  }

  // Those of the last row that is kept and no later than this iteration.
  Costs costs_by(std::int64_t iteration) const {
    const auto after = std::ranges::upper_bound(
        kept_, iteration, {}, [](const Entry& entry) { return entry.row.iteration; });
    return after == kept_.begin() ? Costs() : std::prev(after)->row.costs;
  }

  void finish(const TraceRow& last, const Measures& measures, RunOutcome& outcome) {
    const bool repeats = !kept_.empty() && kept_.back().row.iteration == last.iteration &&
                         kept_.back().row.costs == last.costs;
    if (repeats) kept_.pop_back();
    kept_.push_back({0, last, measures});
    for (Entry& entry : kept_) {
      outcome.trace.push_back(entry.row);
      if (!measures.empty()) outcome.details.trace.push_back(std::move(entry.measures));
    }
  }

 private:
  struct Entry {
    std::int64_t number;
    TraceRow row;
    Measures measures;
  };

  bool is_kept(std::int64_t number) const { return number == 1 || number % stride_ == 0; }

  int most_rows_;
  std::int64_t rows_ = 0;
  std::int64_t stride_ = 1;
  std::vector<Entry> kept_;
};

}  // namespace wsnsim
