#include "wsnsim/tools/study/folder.hpp"

#include "wsnsim/sim/core/logging.hpp"

namespace wsnsim {

std::filesystem::path default_folder(const StudyOptions& options) {
  const std::string name = options.scenario == "-" ? "scenario" : options.scenario.stem();
  const std::string shard =
      fmt::format("-shard-{}-of-{}", options.shard_index, options.shard_count);
  return std::filesystem::path("results") / (name + (options.shard_count > 1 ? shard : ""));
}

std::unique_ptr<Store> open_store(std::filesystem::path& folder, bool may_move,
                                  const StudyRecord& study, Shard shard) {
  const std::string first = folder;
  for (int number = 2;; ++number) {
    try {
      auto store = std::make_unique<Store>(folder, study, shard);
      if (number > 2)
        log_warning("{} holds results of other inputs, so these go to {}", first, folder.string());
      return store;
    } catch (const StudyConflict&) {
      if (!may_move) throw;
      folder = fmt::format("{}-{}", first, number);
    }
  }
}

}  // namespace wsnsim
