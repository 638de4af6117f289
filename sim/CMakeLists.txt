wsnsim_add_layer(wsnsim_sim
  core/agenda.cpp
  core/geometry.cpp
  core/graph.cpp
  core/parameters.cpp
  core/process.cpp
  core/random.cpp
  core/registration.cpp
  core/text.cpp
  energy/hardware.cpp
  energy/ledger.cpp
  engine/engine.cpp
  message_balance.cpp
  meter.cpp
  outcome.cpp
  radio/channels/bernoulli.cpp
  radio/channels/gilbert_elliott.cpp
  radio/channels/log_distance.cpp
  radio/channels/measured.cpp
  radio/ieee802154.cpp
  radio/mac.cpp
  radio/macs/csma.cpp
  radio/macs/ideal.cpp
  radio/macs/slots.cpp
  radio/macs/tdma.cpp
  radio/medium.cpp
  radio/propagation.cpp
  script.cpp
  simulate.cpp
  station.cpp
  transport/capture.cpp
  transport/encoding.cpp
  transport/mailboxes.cpp
  transport/settings.cpp
  transport/transport.cpp
  watchdog.cpp)
target_link_libraries(wsnsim_sim PRIVATE PkgConfig::simgrid)
# As one unit, the layers' many small functions inline into each other.
set_target_properties(wsnsim_sim PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(wsnsim_sim PRIVATE $<$<CONFIG:Release>:-O3> -fno-plt)
set_source_files_properties(engine/engine.cpp core/parameters.cpp core/process.cpp core/text.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
