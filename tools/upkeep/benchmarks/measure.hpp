// Times work and commands, and prints each line of the benchmark.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "wsnsim/tools/study/instance.hpp"

namespace wsnsim::benchmark {

using Words = std::vector<std::string>;

double seconds_of(const std::function<void()>& work);
// The least of three, which is the nearest to an undisturbed machine.
double best_seconds(const std::function<void()>& work);

struct Usage {
  double seconds;
  double megabytes;  // resident, in the largest of the command's processes
};

// A scratch folder with a scenario, on which `wsnsim run` is timed whole, from start to stored
// result.
class Workspace {
 public:
  explicit Workspace(const std::string& scenario);
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  std::filesystem::path scenario() const { return folder_ / "benchmark.toml"; }
  void write(const std::string& name, const std::string& text) const;
  double cpu_seconds_of(Words words) const;  // any command, in this folder
  Usage run(const Words& sets, int jobs = 1, int tries = 3) const;

 private:
  std::filesystem::path folder_;
};

// Calls `work` with the scenario's first run ready to be performed.
void with_instance(const Workspace& workspace, const Words& sets,
                   const std::function<void(Instance&)>& work);

// One row of a Markdown table.
void print_row(const std::string& work, const std::string& ours, const std::string& baseline,
               const std::string& ratio, const std::string& target, bool met);
void print_speedup(const std::string& work, const std::string& ours, const std::string& baseline,
                   double ratio, double target);
void print_slowdown(const std::string& work, const std::string& ours, const std::string& baseline,
                    double ratio, double target, bool rest_holds = true,
                    const std::string& rest_of_target = "");

std::string in_us(double seconds);
std::string in_s(double seconds);
std::string in_s_and_mb(const Usage& usage);

}  // namespace wsnsim::benchmark
