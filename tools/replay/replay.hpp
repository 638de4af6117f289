// `wsnsim run --replay`: one run of a study again, in this process, with a log of what it does.
#pragma once

#include "wsnsim/tools/run_study.hpp"

namespace wsnsim {

struct ReplayOptions {
  std::string run{};     // its id, "LABEL" or "LABEL:REPETITION"
  std::string window{};  // "FROM:TO", in seconds; either may be left out
  std::vector<std::string> nodes{};
  std::filesystem::path timeline{};
};

// Stores nothing. Throws InputError before the run begins, or else ends the process.
void replay(const StudyOptions& study, const ReplayOptions& options);

}  // namespace wsnsim
