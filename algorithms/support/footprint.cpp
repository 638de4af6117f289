#include "wsnsim/algorithms/support/footprint.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "wsnsim/algorithms/support/pooling.hpp"

namespace wsnsim {

std::optional<std::string> memory_warning(const Algorithm& algorithm, const AlgorithmKind& kind,
                                          const Problem& problem, const Network& network,
                                          std::span<const double> ram_bytes) {
  constexpr double kBytesPerValue = 4;
  constexpr double kOwnVectors = 3;  // an estimate, one more of state, and one being worked on
  const auto* pool = dynamic_cast<const Poolable*>(&problem);
  const auto* holder = dynamic_cast<const HoldsMore*>(&algorithm);
  const Setup setup = algorithm.setup();
  const bool uses_all_links = !setup.tree && !setup.sparse_links &&
                              setup.hosts == Setup::Hosts::none && holder == nullptr &&
                              dynamic_cast<const Protocol*>(&algorithm) == nullptr;
  const auto dimension = static_cast<double>(problem.dimension());
  const int nodes = network.graph.nodes();
  std::optional<std::string> warning;
  double worst_share = 1;
  for (int node = 0; node < nodes; ++node) {
    const double data = pool != nullptr ? static_cast<double>(pool->rows(node).size()) : 0;
    double values =
        data + dimension * (kOwnVectors + (uses_all_links ? network.graph.degree(node) : 1));
    if (holder != nullptr) values += holder->values_held(problem, nodes, node == network.sink);
    const double bytes = kBytesPerValue * values;
    if (bytes / ram_bytes[node] <= worst_share) continue;
    worst_share = bytes / ram_bytes[node];
    warning = fmt::format(
        "{} would not fit on these motes: node {} needs at least {:.0f} bytes for its data and "
        "state, even in float32, and hardware.ram_bytes is {:.0f}",
        kind.name, network.site.ids[node], bytes, ram_bytes[node]);
  }
  return warning;
}

}  // namespace wsnsim
