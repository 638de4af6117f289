#include "wsnsim/tools/study/memory_limit.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>

namespace wsnsim {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

double least_limit_along(std::filesystem::path folder, const std::filesystem::path& group,
                         const char* file) {
  const auto limit_in = [&] {
    double bytes = 0;  // the file says "max" if there is no limit
    return std::ifstream(folder / file) >> bytes ? bytes : kUnlimited;
  };
  double least = limit_in();
  for (const std::filesystem::path& part : group.relative_path()) {
    folder /= part;
    least = std::min(least, limit_in());
  }
  return least;
}

double number_in_environment(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 0 : std::strtod(text, nullptr);
}

}  // namespace

double cgroup_limit_bytes(const std::filesystem::path& root) {
  double least = kUnlimited;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is "number:controllers:path". Version 2 names no controllers.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (controllers.empty()) {
      least = std::min(least, least_limit_along(root / "sys/fs/cgroup", path, "memory.max"));
    } else if (("," + controllers + ",").find(",memory,") != std::string::npos) {
      least = std::min(
          least, least_limit_along(root / "sys/fs/cgroup/memory", path, "memory.limit_in_bytes"));
    }
  }
  return least;
}

double slurm_limit_bytes() {
  const double mebibytes = std::max(
      number_in_environment("SLURM_MEM_PER_NODE"),
      number_in_environment("SLURM_MEM_PER_CPU") * number_in_environment("SLURM_CPUS_ON_NODE"));
  return mebibytes > 0 ? mebibytes * 1024 * 1024 : kUnlimited;
}

}  // namespace wsnsim
