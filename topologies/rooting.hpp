// The keys that every topology has for its trees: `sink` and `parents`.
#pragma once

#include <vector>

#include "wsnsim/sim/core/network.hpp"
#include "wsnsim/sim/core/parameters.hpp"

namespace wsnsim {

std::vector<Parameter> rooting_parameters();

// Sets the network's sink and parents. Throws InputError if they do not fit it.
void root_network(const Parameters& parameters, Network& network);

// Throws ParameterError for `key` if there is no such node.
int find_node(const Site& site, const std::string& id, const std::string& key);

}  // namespace wsnsim
