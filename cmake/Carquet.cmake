# carquet, the Parquet library, as seer::carquet. CMake downloads nothing: scripts/carquet.sh does.

set(CACHESEER_CARQUET_DIR "" CACHE PATH "The folder that scripts/carquet.sh prints; empty leaves Parquet out")
if(NOT CACHESEER_CARQUET_DIR)
  return()
endif()
if(NOT EXISTS "${CACHESEER_CARQUET_DIR}/include/carquet/carquet.h")
  message(FATAL_ERROR "CACHESEER_CARQUET_DIR holds no include/carquet/carquet.h")
endif()

seer_find_library(brotlidec brotli/decode.h libbrotlidec REQUIRED)
list(APPEND SEER_DEPENDENCIES brotlidec)

# Its own CMakeLists.txt would clone missing codecs, link OpenMP and require SSSE3 of every x86
# processor. This is its portable code alone.
file(GLOB carquet_sources "${CACHESEER_CARQUET_DIR}/src/*/*.c")
list(FILTER carquet_sources EXCLUDE REGEX "/(cli/[^/]*|arrow_c_[a-z]*\\.c)$")
add_library(seer_carquet OBJECT ${carquet_sources})
add_library(seer::carquet ALIAS seer_carquet)
set_target_properties(seer_carquet PROPERTIES C_EXTENSIONS ON)
target_include_directories(seer_carquet SYSTEM PUBLIC "${CACHESEER_CARQUET_DIR}/include")
target_include_directories(seer_carquet PRIVATE "${CACHESEER_CARQUET_DIR}/src")
target_compile_definitions(seer_carquet PRIVATE _DEFAULT_SOURCE CARQUET_HAVE_BROTLI)
# Its errors quote __FILE__, which must not carry the build folder into a package.
target_compile_options(seer_carquet PRIVATE -w $<$<CONFIG:Release>:-O2>
                       "-ffile-prefix-map=${CACHESEER_CARQUET_DIR}=carquet")
target_link_libraries(seer_carquet PRIVATE seer::zstd seer::z seer::lz4 seer::brotlidec
                      Threads::Threads m)
