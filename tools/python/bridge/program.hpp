// Runs a coroutine as a node's program.
#pragma once

#include "wsnsim/algorithms/algorithm.hpp"
#include "wsnsim/tools/python/bridge/interpreter.hpp"

namespace wsnsim::python {

// On the node's actor. `function` is an `async def`.
void run_program(const Kept& function, const Parameters& parameters, Node& node, LocalCost& cost);

}  // namespace wsnsim::python
