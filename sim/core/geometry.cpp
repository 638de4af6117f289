#include "wsnsim/sim/core/geometry.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace wsnsim {

double distance_m(const Position& a, const Position& b) {
  const double x = a[0] - b[0];
  const double y = a[1] - b[1];
  const double z = a[2] - b[2];
  return std::sqrt(x * x + y * y + z * z);
}

void for_each_pair_within(std::span<const Position> positions, double range_m,
                          const std::function<void(int, int, double)>& visit) {
  using Cell = std::array<std::int64_t, 3>;
  using Entry = std::pair<Cell, int>;
  std::vector<Entry> entries(positions.size());
  for (std::size_t node = 0; node < positions.size(); ++node) {
    entries[node].second = static_cast<int>(node);
    for (int axis = 0; axis < 3; ++axis) {
      const double cell = std::floor(positions[node][axis] / (range_m * (1 + 1e-6)));
      entries[node].first[axis] = static_cast<std::int64_t>(std::clamp(cell, -1e9, 1e9));
    }
  }
  std::ranges::sort(entries);

  for (const auto& [cell, a] : entries) {
    for (int column = 0; column < 9; ++column) {
      const Cell low{cell[0] + column / 3 - 1, cell[1] + column % 3 - 1, cell[2] - 1};
      const Cell high{low[0], low[1], cell[2] + 1};
      for (auto other = std::ranges::lower_bound(entries, low, {}, &Entry::first);
           other != entries.end() && other->first <= high; ++other) {
        const int b = other->second;
        if (b <= a) continue;
        const double apart_m = distance_m(positions[a], positions[b]);
        if (is_within(apart_m, range_m)) visit(a, b, apart_m);
      }
    }
  }
}

}  // namespace wsnsim
