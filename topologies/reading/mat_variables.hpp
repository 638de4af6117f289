// Finds a matrix among the variables of a MATLAB file, and in their cells and structs.
#pragma once

#include <span>
#include <string_view>

#include <matio.h>

#include "wsnsim/topologies/reading/source.hpp"

namespace wsnsim::files {

// The one that the source names, as in "Networks{1}.Adj", or else the only one. Throws InputError
// with what the file holds.
matvar_t& choose_matrix(std::span<matvar_t* const> variables, const Source& source);

// matio follows cells and structs by recursion, and inflates them without a limit. So this looks
// first, and throws InputError past the limits.
void check_mat_limits(const Source& source);

}  // namespace wsnsim::files
