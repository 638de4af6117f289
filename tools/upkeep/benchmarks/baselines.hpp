// The same work without wsnsim's engine. Each is timed by its caller.
#pragma once

#include <string>

#include "wsnsim/algorithms/problem.hpp"
#include "wsnsim/sim/core/network.hpp"

namespace wsnsim::benchmark {

// tb-adm on averaging with one SimGrid mailbox per link and one Comm per message, in a forked
// process.
void exchange_by_mailboxes(const Graph& graph, int rounds);

// Each run is a forked process with a SimGrid engine, one host and an actor that does nothing.
void run_empty_simgrid(int runs);

// A grid with four neighbours, numbered by rows from 1, as CSV.
std::string grid_links(int nodes, int columns);

// d-admm as a loop over the nodes, colour by colour. Returns the first node's estimate.
Vector bare_d_admm(const Network& network, const Problem& problem, double rho, int iterations);

}  // namespace wsnsim::benchmark
