# The language, the warnings and the sanitizers.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
if(SEER_IS_SUBPROJECT)
  # The build type is the parent's. Where it has none, our code is still optimised.
  add_compile_options($<$<CONFIG:>:-O3>)
else()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
  endif()
endif()

# The same objects go into the program and the shared library, or into a parent's.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_compile_definitions(_POSIX_C_SOURCE=200809L _FILE_OFFSET_BITS=64
                        CACHESEER_VERSION="${PROJECT_VERSION}")
# Fused multiply-adds round differently, and counts must not depend on the instruction set.
add_compile_options(-ffp-contract=off)
# These let loops with square roots and comparisons vectorise. They change no result.
add_compile_options(-fno-math-errno -fno-trapping-math)

set(SEER_TEST_WARNINGS -Wall -Wextra -Wshadow)
set(SEER_SOURCE_WARNINGS
    ${SEER_TEST_WARNINGS} -Wconversion -Wstrict-prototypes -Wmissing-prototypes)
if(CACHESEER_WERROR)
  list(APPEND SEER_SOURCE_WARNINGS -Werror)
endif()

if(CACHESEER_SANITIZE)
  # GCC leaves float-cast-overflow out of "undefined".
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer -UNDEBUG)
  add_compile_definitions(SEER_ADDRESS_SANITIZED)
  add_link_options(${sanitizers})
  # The tests start the program thousands of times, and each start would pay for dynamic linking.
  set(quick_start -no-pie)
  if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    list(APPEND quick_start -static-libasan -static-libubsan)
  endif()
  add_link_options("$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${quick_start}>")
endif()

if(CACHESEER_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread -UNDEBUG)
  add_compile_definitions(SEER_THREAD_SANITIZED)
  add_link_options(-fsanitize=thread)
endif()

if(CACHESEER_SANITIZE OR CACHESEER_SANITIZE_THREADS)
  add_compile_definitions(SEER_SANITIZED)
endif()
