cmake_minimum_required(VERSION 3.18)
project(cacheseer VERSION 0.1.0 LANGUAGES C)

string(COMPARE NOTEQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" SEER_IS_SUBPROJECT)

option(CACHESEER_CACHE_ONLY "Build only cacheseer::cache, which needs no other library"
       ${SEER_IS_SUBPROJECT})
option(CACHESEER_WERROR "Treat warnings in src/ as errors" OFF)
option(CACHESEER_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(CACHESEER_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
option(CACHESEER_FUZZ "Build the libFuzzer targets, which needs clang" OFF)

include(cmake/Flags.cmake)
include(cmake/Cache.cmake)
if(NOT CACHESEER_CACHE_ONLY)
  include(cmake/Libraries.cmake)
  include(cmake/Carquet.cmake)
  include(cmake/LightGBM.cmake)
  include(cmake/Simulator.cmake)
endif()
if(SEER_IS_SUBPROJECT)
  return()
endif()

include(cmake/Install.cmake)
include(cmake/UnitTests.cmake)
if(CACHESEER_CACHE_ONLY)
  return()
endif()
include(cmake/Fuzz.cmake)

file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.c)
foreach(source IN LISTS bench_sources)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(bench_${name} EXCLUDE_FROM_ALL "${source}")
  target_compile_options(bench_${name} PRIVATE ${SEER_SOURCE_WARNINGS})
  target_link_libraries(bench_${name} PRIVATE cacheseer_library)
endforeach()

# For the compiler's warnings and the linter. tests/install links and runs them.
file(GLOB example_sources CONFIGURE_DEPENDS examples/*.c)
add_library(example_objects OBJECT ${example_sources})
target_include_directories(example_objects PRIVATE include)
target_compile_options(example_objects PRIVATE ${SEER_SOURCE_WARNINGS})
