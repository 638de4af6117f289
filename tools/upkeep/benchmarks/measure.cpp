#include "wsnsim/tools/upkeep/benchmarks/measure.hpp"

#include <chrono>
#include <fstream>
#include <limits>

#include <fmt/format.h>

#include "wsnsim/tools/program.hpp"
#include "wsnsim/tools/study/study.hpp"

namespace wsnsim::benchmark {

namespace fs = std::filesystem;

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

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

void Workspace::write(const std::string& name, const std::string& text) const {
  std::ofstream(folder_ / name) << text;
}

double Workspace::cpu_seconds_of(Words words) const {
  words.insert(words.begin(), {"time", "--format=%U %S", "--output=cpu"});
  const auto [succeeded, output] = run_program({words, "cannot start GNU time", folder_, true});
  if (!succeeded) throw std::runtime_error(output);
  double user_s = 0, system_s = 0;
  std::ifstream(folder_ / "cpu") >> user_s >> system_s;
  return user_s + system_s;
}

void print_row(const std::string& work, const std::string& ours, const std::string& baseline,
               const std::string& ratio, const std::string& target, bool met) {
  fmt::print("| {} | {} | {} | {} | {} | {} |\n", work, ours, baseline, ratio, target,
             met ? "yes" : "**no**");
  std::fflush(stdout);
}

std::string in_us(double seconds) { return fmt::format("{:.3g} µs", seconds * 1e6); }
std::string in_s(double seconds) { return fmt::format("{:.3g} s", seconds); }
std::string in_s_and_mb(const Usage& usage) {
  return fmt::format("{}, {:.0f} MB", in_s(usage.seconds), usage.megabytes);
}

void print_speedup(const std::string& work, const std::string& ours, const std::string& baseline,
                   double ratio, double target) {
  print_row(work, ours, baseline, fmt::format("{:.1f}× faster", ratio), fmt::format("{}×", target),
            ratio >= target);
}

void print_slowdown(const std::string& work, const std::string& ours, const std::string& baseline,
                    double ratio, double target, bool rest_holds,
                    const std::string& rest_of_target) {
  print_row(work, ours, baseline, fmt::format("{:.2f}× the time", ratio),
            fmt::format("{}×{}", target, rest_of_target), ratio <= target && rest_holds);
}

void with_instance(const Workspace& workspace, const Words& sets,
                   const std::function<void(Instance&)>& work) {
  Study study({workspace.scenario(), sets}, Study::Purpose::run);
  const Configuration configuration = study.plan().configuration(0, 0);
  study.instance().select(configuration, 1);
  work(study.instance());
}

}  // namespace wsnsim::benchmark
