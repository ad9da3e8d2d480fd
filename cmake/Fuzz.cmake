# One libFuzzer program for each tests/fuzz/fuzz_*.c. Other builds only compile them, which keeps
# them in step with the library and lets clang-tidy see them.

# The targets in SOURCES share tests/fuzz/HARNESS.c, and are linked with what follows.
function(seer_add_fuzzers harness sources)
  if(CACHESEER_FUZZ)
    foreach(source IN LISTS sources)
      get_filename_component(name "${source}" NAME_WE)
      add_executable(${name} "${source}" tests/fuzz/${harness}.c)
      target_link_options(${name} PRIVATE -fsanitize=fuzzer)
      list(APPEND targets ${name})
    endforeach()
  else()
    set(targets fuzz_${harness}_objects)
    add_library(${targets} OBJECT tests/fuzz/${harness}.c ${sources})
  endif()
  foreach(target IN LISTS targets)
    target_include_directories(${target} PRIVATE src)
    target_compile_options(${target} PRIVATE ${SEER_TEST_WARNINGS})
    target_link_libraries(${target} PRIVATE ${ARGN})
  endforeach()
endfunction()

file(GLOB reading_fuzzers CONFIGURE_DEPENDS tests/fuzz/fuzz_*.c)
set(serving_fuzzers ${reading_fuzzers})
list(FILTER serving_fuzzers INCLUDE REGEX "/fuzz_(text|meta|packets)\\.c$")
list(REMOVE_ITEM reading_fuzzers ${serving_fuzzers})

if(NOT CACHESEER_CACHE_ONLY)
  seer_add_fuzzers(reading "${reading_fuzzers}" cacheseer_library)
endif()
if(TARGET seer_sessions AND (CACHESEER_FUZZ OR NOT CACHESEER_CACHE_ONLY))
  seer_add_objects(fuzz_help_text src/report/text.c) # the server's options need it to link
  seer_add_fuzzers(serving "${serving_fuzzers}" seer_sessions cacheseer_cache
                   fuzz_help_text -Wl,--wrap=clock_gettime)
endif()

foreach(objects IN ITEMS seer_core seer_simulator seer_sessions)
  if(CACHESEER_FUZZ AND TARGET ${objects})
    target_compile_options(${objects} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
endforeach()
