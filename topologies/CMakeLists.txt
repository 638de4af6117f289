wsnsim_add_layer(wsnsim_topologies
  deployed.cpp
  igraph.cpp
  random_graphs.cpp
  regular.cpp
  rooting.cpp
  spectra.cpp
  structure.cpp
  topology.cpp)
target_link_libraries(wsnsim_topologies PUBLIC wsnsim_sim PRIVATE PkgConfig::igraph)
add_subdirectory(files)
