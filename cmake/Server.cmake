# cacheseer-server: the embeddable cache and libevent, and none of the simulator's libraries.

include(cmake/FindLibrary.cmake)
if(CACHESEER_CACHE_ONLY)
  seer_find_library(event_core event2/event.h libevent_core)
else()
  seer_find_library(event_core event2/event.h libevent_core REQUIRED)
endif()
if(NOT TARGET seer::event_core)
  return()
endif()

# All but the network and main, so that the fuzz targets can use it.
file(GLOB session_sources CONFIGURE_DEPENDS src/server/*.c src/server/protocol/*.c)
list(FILTER session_sources EXCLUDE REGEX "/main\\.c$")
seer_add_objects(seer_sessions ${session_sources})

file(GLOB network_sources CONFIGURE_DEPENDS src/server/net/*.c)
add_executable(cacheseer-server src/server/main.c src/report/text.c ${network_sources})
target_include_directories(cacheseer-server PRIVATE src)
target_compile_options(cacheseer-server PRIVATE ${SEER_SOURCE_WARNINGS})
target_link_libraries(cacheseer-server PRIVATE seer_sessions cacheseer_cache seer::event_core)
if(CACHESEER_CACHE_ONLY)
  set_target_properties(cacheseer-server seer_sessions PROPERTIES EXCLUDE_FROM_ALL ON)
else()
  add_dependencies(cacheseer cacheseer-server)
endif()
