#include "wsnsim/tools/results/folders.hpp"

#include <set>

namespace wsnsim {

Folders::Folders(const std::vector<std::filesystem::path>& paths,
                 const std::vector<std::string>& where) {
  std::vector<std::string> keys;
  for (const auto& path : paths) keys = Results(path, std::span<const std::int64_t>(), keys).axes();
  for (const auto& path : paths) {
    Results& one = results.emplace_back(path, std::nullopt, keys);
    one.keep_where(where);
    one.warn_if_unfinished();
    names.push_back(weakly_canonical(absolute(path)).filename());
  }
  if (std::set(names.begin(), names.end()).size() < names.size())
    names.assign(paths.begin(), paths.end());
}

}  // namespace wsnsim
