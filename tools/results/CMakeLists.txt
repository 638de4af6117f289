target_sources(wsnsim_tools PRIVATE
  caveats.cpp escape.cpp merge.cpp numbers.cpp output_file.cpp overview.cpp ranking.cpp results.cpp
  run_writer.cpp schema.cpp sqlite.cpp statistics.cpp store.cpp study.cpp summary.cpp table.cpp
  tables.cpp transports.cpp)
