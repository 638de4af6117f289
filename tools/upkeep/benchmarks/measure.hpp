// Times work and commands, and prints each line of the benchmark.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace wsnsim::benchmark {

using Words = std::vector<std::string>;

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
  Usage run(const Words& sets, int jobs = 1, int tries = 3) const;

 private:
  std::filesystem::path folder_;
};

// One row of a Markdown table.
void print_row(const std::string& work, const std::string& ours, const std::string& baseline,
               const std::string& ratio, const std::string& target, bool met);

}  // namespace wsnsim::benchmark
