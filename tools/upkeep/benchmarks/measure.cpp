#include "wsnsim/tools/upkeep/benchmarks/measure.hpp"

#include <chrono>
#include <fstream>
#include <limits>

#include <fmt/format.h>

#include "wsnsim/tools/program.hpp"

namespace wsnsim::benchmark {
namespace {

namespace fs = std::filesystem;

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

double best_seconds(const std::function<void()>& work) {
  return std::min({seconds_of(work), seconds_of(work), seconds_of(work)});
}

Workspace::Workspace(const std::string& scenario_text) {
  std::string pattern = fs::temp_directory_path() / "wsnsim-benchmark-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  folder_ = pattern;
  std::ofstream(scenario()) << scenario_text;
}

Workspace::~Workspace() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

Usage Workspace::run(const Words& sets, int jobs, int tries) const {
  Words words{"time",     "--format=%M", "--output=memory", WSNSIM_COMMAND,      "run", scenario(),
              "--format", "csv",         "--jobs",          std::to_string(jobs)};
  for (const std::string& value : sets) words.insert(words.end(), {"--set", value});
  Usage usage{std::numeric_limits<double>::infinity(), 0};
  for (int attempt = 0; attempt < tries; ++attempt) {
    fs::remove_all(folder_ / "results");
    usage.seconds = std::min(usage.seconds, seconds_of([&] {
                               const auto [succeeded, output] =
                                   run_program({words, "cannot start GNU time", folder_, true});
                               if (!succeeded) throw std::runtime_error(output);
                             }));
  }
  std::ifstream(folder_ / "memory") >> usage.megabytes;
  usage.megabytes *= 1024 / 1e6;
  return usage;
}

void print_row(const std::string& work, const std::string& ours, const std::string& baseline,
               const std::string& ratio, const std::string& target, bool met) {
  fmt::print("| {} | {} | {} | {} | {} | {} |\n", work, ours, baseline, ratio, target,
             met ? "yes" : "**no**");
  std::fflush(stdout);
}

}  // namespace wsnsim::benchmark
