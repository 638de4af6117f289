wsnsim_add_layer(wsnsim_sim
  air/air.cpp
  air/capture.cpp
  air/channels/bernoulli.cpp
  air/channels/gilbert_elliott.cpp
  air/channels/log_distance.cpp
  air/channels/measured.cpp
  air/propagation.cpp
  core/agenda.cpp
  core/geometry.cpp
  core/graph.cpp
  core/parameters.cpp
  core/process.cpp
  core/random.cpp
  core/registration.cpp
  core/slot_set.cpp
  core/text.cpp
  datagrams/datagrams.cpp
  energy/energy_meter.cpp
  energy/hardware.cpp
  energy/listen_windows.cpp
  engine/engine.cpp
  faults.cpp
  mac/csma.cpp
  mac/lpl.cpp
  mac/mac_layer.cpp
  mac/mote.cpp
  mac/tsch/dedicated.cpp
  mac/tsch/keys.cpp
  mac/tsch/minimal.cpp
  mac/tsch/orchestra.cpp
  mac/tsch/send_queue.cpp
  mac/tsch/slot_template.cpp
  mac/tsch/synchronization.cpp
  mac/tsch/tsch.cpp
  mac/yardsticks/cell_plan.cpp
  mac/yardsticks/ideal.cpp
  mac/yardsticks/scheduler.cpp
  mac/yardsticks/tdma.cpp
  mac/yardsticks/tdma_slots.cpp
  observer/recorder.cpp
  observer/sampler.cpp
  observer/stop_rule.cpp
  outcome.cpp
  program/call_queue.cpp
  program/simulated_node.cpp
  program/watchdog.cpp
  radio/ieee802154.cpp
  radio/radio.cpp
  rounds/diagnosis.cpp
  rounds/mailboxes.cpp
  rounds/message_balance.cpp
  rounds/rounds.cpp
  run.cpp
  simulate.cpp
  transport/encoding.cpp
  transport/settings.cpp
  transport/transport.cpp)
target_link_libraries(wsnsim_sim PRIVATE PkgConfig::simgrid)
# As one unit, the layers' many small functions inline into each other.
set_target_properties(wsnsim_sim PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(wsnsim_sim PRIVATE $<$<CONFIG:Release>:-O3> -fno-plt)
set_source_files_properties(engine/engine.cpp core/parameters.cpp core/process.cpp core/text.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
