// `wsnsim run`, once its flags are parsed.
#pragma once

#include <string>

#include "wsnsim/tools/cli/slurm.hpp"
#include "wsnsim/tools/replay/replay.hpp"
#include "wsnsim/tools/run_study.hpp"

namespace wsnsim {

inline constexpr int kExitFailure = 1;
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitInterrupted = 130;

struct RunRequest {
  StudyOptions study;
  std::string format = "table";
  std::string shard{};                // "I/N"
  std::filesystem::path folder_to{};  // a file that gets the results folder's path
  bool dry_run = false;
  bool on_slurm = false;
  SlurmOptions slurm{};
  ReplayOptions replay{};
};

// From then on, Ctrl-C and SIGTERM end the command with kExitInterrupted.
void handle_interrupts();

// Returns the exit status.
int run_command(RunRequest request);

}  // namespace wsnsim
