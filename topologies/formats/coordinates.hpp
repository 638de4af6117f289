// Positions in degrees, and how to tell them from metres.
#pragma once

#include "wsnsim/topologies/formats/network_files.hpp"
#include "wsnsim/topologies/reading/messages.hpp"

namespace wsnsim::files {

// Leaves the draft's positions in metres. Where neither the file nor the user has said what they
// are and they look like degrees, it warns, or throws InputError if they would choose the links.
void settle_coordinates(NetworkDraft& draft, const NetworkFiles& files, Place place);

}  // namespace wsnsim::files
