// Where the benchmark runs scenarios and other programs.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "wsnsim/tools/study/instance.hpp"
#include "wsnsim/tools/upkeep/benchmarks/line.hpp"

namespace wsnsim::benchmark {

using Words = std::vector<std::string>;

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
  Usage run(const Words& sets, int jobs = 1) const;

 private:
  std::filesystem::path folder_;
};

// Calls `work` with the scenario's first run ready to be performed.
void with_instance(const Workspace& workspace, const Words& sets,
                   const std::function<void(Instance&)>& work);

}  // namespace wsnsim::benchmark
