# Two programs with one main(), one workload, and a radio each.
add_library(radio_workload OBJECT main.cpp workload.cpp)
target_link_libraries(radio_workload PUBLIC wsnsim_settings)

add_executable(radio_wsnsim wsnsim_radio.cpp)
target_link_libraries(radio_wsnsim PRIVATE radio_workload wsnsim_sim)

# Debian's package files for ns-3 would also ask for the headers of GSL, libxml2 and Python.
add_executable(radio_ns3 ns3_radio.cpp)
target_link_libraries(radio_ns3 PRIVATE radio_workload)
foreach(module core network mobility propagation spectrum lr-wpan)
  find_library(NS3_${module}_LIBRARY ns3-${module} REQUIRED)
  target_link_libraries(radio_ns3 PRIVATE ${NS3_${module}_LIBRARY})
endforeach()

set_target_properties(radio_wsnsim radio_ns3 PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_target(radios DEPENDS radio_wsnsim radio_ns3)
