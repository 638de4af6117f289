// All points of a study in one row per contestant, best first.
#pragma once

#include "wsnsim/tools/results/results.hpp"
#include "wsnsim/tools/results/table.hpp"

namespace wsnsim {

Table ranking(const Results& results);

}  // namespace wsnsim
