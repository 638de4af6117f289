// Several results folders, read with the same axes.
#pragma once

#include <deque>

#include "wsnsim/tools/results/results.hpp"

namespace wsnsim {

struct Folders {
  // `where` is as for Results::keep_where. Throws InputError.
  Folders(const std::vector<std::filesystem::path>& paths, const std::vector<std::string>& where);

  std::deque<Results> results;
  std::vector<std::string> names;  // as short as tells them apart
};

}  // namespace wsnsim
