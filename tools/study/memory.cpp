#include "wsnsim/tools/study/memory.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include "wsnsim/sim/core/error.hpp"
#include "wsnsim/tools/study/memory_limit.hpp"

namespace wsnsim {
namespace {

double measure_available_bytes() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  bytes = std::min({bytes, cgroup_limit_bytes("/"), slurm_limit_bytes()});
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return bytes;
}

}  // namespace

double run_bytes(const Graph& graph, std::int64_t dimension) {
  constexpr double kBytesPerNode = 14'000;  // the touched part of a stack, a host and an actor
  constexpr double kBytesPerLink = 100;
  constexpr double kVectorsPerNode = 10;
  return graph.nodes() *
             (kBytesPerNode + kVectorsPerNode * sizeof(double) * static_cast<double>(dimension)) +
         graph.links() * kBytesPerLink;
}

double available_bytes() {
  static const double bytes = measure_available_bytes();
  return bytes;
}

void check_memory(const Graph& graph, std::int64_t dimension) {
  if (run_bytes(graph, dimension) <= available_bytes()) return;
  throw ParameterError(
      "dimension",
      fmt::format(
          "a run of {} nodes in {} dimensions needs at least {:.1f} GB, and there are {:.1f}; "
          "lower problem.dimension or topology.nodes",
          graph.nodes(), dimension, run_bytes(graph, dimension) / 1e9, available_bytes() / 1e9));
}

}  // namespace wsnsim
