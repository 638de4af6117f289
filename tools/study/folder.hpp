// Chooses the results folder of a study.
#pragma once

#include <memory>

#include "wsnsim/tools/results/store.hpp"
#include "wsnsim/tools/run_study.hpp"

namespace wsnsim {

std::filesystem::path default_folder(const StudyOptions& options);

// Opens `folder`. If that holds results of other inputs and `may_move`, as a default folder may,
// it is left alone, and `folder` becomes the first of NAME-2, NAME-3, ... that fits.
std::unique_ptr<Store> open_store(std::filesystem::path& folder, bool may_move,
                                  const StudyRecord& study, Shard shard);

}  // namespace wsnsim
