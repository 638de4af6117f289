#include "wsnsim/tools/upkeep/benchmarks/workspace.hpp"

#include <fstream>

#include <fmt/format.h>

#include "wsnsim/tools/program.hpp"
#include "wsnsim/tools/study/study.hpp"

namespace wsnsim::benchmark {

namespace fs = std::filesystem;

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

Usage Workspace::run(const Words& sets, int jobs) const {
  Words words{"time",     "--format=%M", "--output=memory", WSNSIM_COMMAND,      "run", scenario(),
              "--format", "csv",         "--jobs",          std::to_string(jobs)};
  for (const std::string& value : sets) words.insert(words.end(), {"--set", value});
  fs::remove_all(folder_ / "results");
  Usage usage{seconds_of([&] {
    const auto [succeeded, output] = run_program({words, "cannot start GNU time", folder_, true});
    if (!succeeded) throw std::runtime_error(output);
  })};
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

void with_instance(const Workspace& workspace, const Words& sets,
                   const std::function<void(Instance&)>& work) {
  Study study({workspace.scenario(), sets}, Study::Purpose::run);
  const Configuration configuration = study.plan().configuration(0, 0);
  study.instance().select(configuration, 1);
  work(study.instance());
}

}  // namespace wsnsim::benchmark
