// Measures each line of docs/reference/performance.md beside its baseline. Arguments pick groups by
// name.
#include <algorithm>
#include <cstdio>

#include "wsnsim/sim/core/logging.hpp"
#include "wsnsim/tools/upkeep/benchmarks/groups.hpp"
#include "wsnsim/tools/upkeep/benchmarks/workspace.hpp"

int main(int argc, char** argv) try {
  using namespace wsnsim::benchmark;
  const std::vector<std::pair<std::string, void (*)()>> groups{
      {"tsch-sim", against_tsch_sim},
      {"ns3", against_ns3},
      {"mailboxes", against_mailboxes},
      {"lasso", against_bare_loop},
      {"python", against_bare_python},
      {"authors", against_authors},
      {"tuning", against_grids},
      {"runs", by_runs},
      {"nodes", [] { by_nodes(10'000, 12); }},
      {"many-nodes", [] { by_nodes(100'000, 15); }},
      {"idle-nodes", by_idle_nodes},
      {"log", by_log_rows},
      {"length", by_length},
      {"idle", by_idle_time}};
  const wsnsim::QuietLog quiet;
  const Words chosen(argv + 1, argv + argc);
  for (const std::string& name : chosen) {
    if (std::ranges::count(groups, name, &decltype(groups)::value_type::first) == 0)
      throw std::runtime_error("there is no group " + name);
  }
  print_header();
  for (const auto& [name, measure] : groups) {
    if (chosen.empty() || std::ranges::count(chosen, name) > 0) measure();
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
