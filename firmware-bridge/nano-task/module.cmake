# It goes into nf-interpreter's CMake/Modules, and the sources into InteropAssemblies/@NAME@.Cycle.

set(@NAME@.Cycle_FOLDER "${PROJECT_SOURCE_DIR}/InteropAssemblies/@NAME@.Cycle")
if(NOT EXISTS "${@NAME@.Cycle_FOLDER}/wiring.cpp")
    message(FATAL_ERROR "${@NAME@.Cycle_FOLDER} has no wiring.cpp. Copy one from its folder examples, and set your board's pins in it.")
endif()

set(@NAME@.Cycle_SOURCES NAME_task.cpp NAME_cycle.cpp NAME_board.c @NAME@.c wiring.cpp)
list(TRANSFORM @NAME@.Cycle_SOURCES PREPEND "${@NAME@.Cycle_FOLDER}/")

# The controller's folder stays off the include path, where its header could hide one of the firmware's.
set(@NAME@.Cycle_INCLUDE_DIRS Core Include ../HAL/Include ../PAL/Include)
list(TRANSFORM @NAME@.Cycle_INCLUDE_DIRS PREPEND "${PROJECT_SOURCE_DIR}/src/CLR/")
if(RTOS_ESP32_CHECK)
    list(APPEND @NAME@.Cycle_INCLUDE_DIRS "${IDF_PATH_CMAKED}/components/driver/twai/include")
endif()

# The firmware is otherwise built for size, or not optimised.
set_source_files_properties(${@NAME@.Cycle_SOURCES} PROPERTIES COMPILE_OPTIONS "-O2")

set(INTEROP-@NAME@.Cycle_FOUND TRUE)
