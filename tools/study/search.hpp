// A search for the best parameters on a logarithmic scale. It knows nothing of simulations.
#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace wsnsim {

struct SearchAxis {
  double start;
  double low;
  double high;
  std::vector<double> candidates{};  // if there are any, they are all tried, and nothing else
};

// Lower is better. One that did not reach the target has an infinite cost, and goes by its error.
struct Score {
  double cost;
  double error;
  // What it would cost, judged by how near it came. Unlike the cost, this varies smoothly, and a
  // dropped trial has one too. Either all trials of a search have one, or none.
  std::optional<double> forecast{};
  bool oscillates = false;  // its error does, so the cost may have narrow dips

  bool operator<(const Score& other) const {
    return std::pair(cost, error) < std::pair(other.cost, other.error);
  }
};

// `to_beat` is the best cost so far: a trial may be dropped once it has spent more.
using Trial = std::function<Score(const std::vector<double>& values, double to_beat)>;

// For each combination of candidates, spends at most `budget` trials on the other axes. One axis is
// searched by its forecasts, if there are any. Otherwise it tries a coarse grid along each, and
// then a compass search with shrinking steps. Values have three digits.
std::vector<double> search_best(const std::vector<SearchAxis>& axes, int budget,
                                const Trial& trial);

}  // namespace wsnsim
