// Traces of movement, as BonnMotion writes them and as ns-2 reads them.
#pragma once

#include <string>

#include "wsnsim/sim/core/network.hpp"

namespace wsnsim {

// By node, in the file's order. Throws InputError.
std::vector<Track> read_tracks(const std::string& path);

}  // namespace wsnsim
