// Samples of two classes: holding some out for a test, and dealing the rest evenly or by class.
#pragma once

#include "wsnsim/algorithms/problems/samples.hpp"

namespace wsnsim::problems {

std::vector<Parameter> class_keys();

// As those keys say, if they are given. Throws ParameterError.
Samples arranged(Samples samples, const Parameters& parameters, const Random& random);

}  // namespace wsnsim::problems
