# Sources include "wsnsim/sim/...", exactly as a plug-in does after installation.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/wsnsim)
foreach(folder sim topologies algorithms tools tests)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/include/wsnsim/${folder}
    SYMBOLIC)
endforeach()

# Eigen's alignment is pinned so that vectors can pass between the library and a plug-in built for
# another instruction set. Its temporaries are kept small because every actor has its own stack;
# with AVX-512, its products need 18 KB.
set(WSNSIM_EIGEN_DEFINITIONS EIGEN_MAX_ALIGN_BYTES=64 EIGEN_STACK_ALLOCATION_LIMIT=32768)

add_library(wsnsim_settings INTERFACE)
target_include_directories(wsnsim_settings INTERFACE ${PROJECT_BINARY_DIR}/include)
target_compile_definitions(wsnsim_settings INTERFACE ${WSNSIM_EIGEN_DEFINITIONS})
target_compile_options(wsnsim_settings INTERFACE
  -fno-semantic-interposition -ffp-contract=off
  "$<$<BOOL:${WSNSIM_WERROR}>:-Wall;-Wextra;-Werror>"
  $<$<BOOL:${WSNSIM_NATIVE}>:-march=native>)
# Where memory allows, GCC collects its garbage less often, which saves a tenth of its time.
cmake_host_system_information(RESULT memory_mb QUERY TOTAL_PHYSICAL_MEMORY)
cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
math(EXPR memory_per_core_mb "${memory_mb} / ${cores}")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND WSNSIM_UNITY AND memory_per_core_mb GREATER 3500)
  target_compile_options(wsnsim_settings INTERFACE --param=ggc-min-heapsize=1500000)
endif()
target_link_libraries(wsnsim_settings INTERFACE Eigen3::Eigen fmt::fmt spdlog::spdlog Boost::headers)

# Most of the compiler's time goes into the libraries' templates, so a target is one translation
# unit, which instantiates them once. `level` is its optimization in a release build.
function(wsnsim_compile_as_one target level)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${WSNSIM_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  if(NOT WSNSIM_SANITIZE OR level EQUAL 0)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O${level}>)
  endif()
endfunction()

# An object library, so that the kinds that register themselves are not dropped by the linker. It
# need not wait for the layers below it, so all of them compile in parallel.
function(wsnsim_add_layer name)
  add_library(${name} OBJECT ${ARGN})
  set_target_properties(${name} PROPERTIES OPTIMIZE_DEPENDENCIES ON)
  target_link_libraries(${name} PUBLIC wsnsim_settings)
endfunction()
