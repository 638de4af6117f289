add_executable(benchmark
  baselines.cpp growth.cpp line.cpp main.cpp peers.cpp tsch_sim.cpp tuning.cpp workspace.cpp)
target_link_libraries(benchmark PRIVATE wsnsim wsnsim_settings
  PkgConfig::simgrid nlohmann_json::nlohmann_json)
target_compile_definitions(benchmark PRIVATE WSNSIM_COMMAND="${PROJECT_BINARY_DIR}/wsnsim"
  WSNSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set_target_properties(benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(benchmark wsnsim_command radios)
