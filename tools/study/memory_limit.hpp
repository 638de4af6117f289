// How much memory a batch system or a container allows this process.
#pragma once

#include <filesystem>

namespace wsnsim {

// The least limit of the process's control groups and of those above them, in bytes; infinite if
// there is none. `root` is "/" but in tests.
double cgroup_limit_bytes(const std::filesystem::path& root);

// What a Slurm job has asked for on this node, since not every cluster enforces that by cgroups.
double slurm_limit_bytes();

}  // namespace wsnsim
