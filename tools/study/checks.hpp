// What is wrong with a run, or doubtful, before it starts.
#pragma once

#include "wsnsim/tools/study/instance.hpp"

namespace wsnsim {

// Throws InputError for whatever would keep the run from starting, and warns of the rest.
void check_run(Instance& instance);

// Whether the topology has delivery ratios or gains that the channel does not use.
bool ignores_measurements(Instance& instance);

}  // namespace wsnsim
