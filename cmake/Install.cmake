# What `cmake --install` copies. No file holds the prefix, so the tree can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/cacheseer")
set(pc_folder "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
file(RELATIVE_PATH pc_to_headers "${pc_folder}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")

function(seer_install_library target)
  install(TARGETS ${target} EXPORT cacheseer INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
endfunction()

function(seer_install_pkg_config name)
  configure_file(packaging/${name}.pc.in ${name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

seer_install_library(cacheseer_cache)
seer_install_pkg_config(cacheseer-cache)
install(DIRECTORY include/cacheseer TYPE INCLUDE)
install(FILES LICENSE TYPE DOC RENAME copyright)

write_basic_package_version_file(cacheseer-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT cacheseer NAMESPACE cacheseer:: FILE cacheseer-targets.cmake
        DESTINATION "${package_folder}")
install(FILES packaging/cacheseer-config.cmake "${PROJECT_BINARY_DIR}/cacheseer-config-version.cmake"
        DESTINATION "${package_folder}")

if(CACHESEER_CACHE_ONLY)
  return()
endif()

list(JOIN SEER_DEPENDENCIES " -l" pc_dependencies)
seer_install_library(cacheseer_cacheseer)
seer_install_library(cacheseer_static)
seer_install_pkg_config(cacheseer)
seer_install_pkg_config(cacheseer-static)
install(TARGETS cacheseer)
install(FILES packaging/completion.bash RENAME cacheseer
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")

# The program looks here, relative to itself, whatever the system calls its library folder.
set(private_folder lib/cacheseer)
install(TARGETS cacheseer-server DESTINATION ${private_folder})
if(CACHESEER_LIGHTGBM_DIR)
  install(FILES "${CACHESEER_LIGHTGBM_DIR}/lib_lightgbm.so" DESTINATION ${private_folder})
  install(FILES "${CACHESEER_LIGHTGBM_DIR}/LICENSE" DESTINATION ${private_folder}
          RENAME LICENSE.lightgbm)
endif()
if(CACHESEER_CARQUET_DIR)
  install(FILES "${CACHESEER_CARQUET_DIR}/LICENSE" DESTINATION ${private_folder}
          RENAME LICENSE.carquet)
endif()

# The man page is made from the program's --help, so the program has to run here.
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT cacheseer.1
    COMMAND "${PROJECT_SOURCE_DIR}/packaging/manual.sh" $<TARGET_FILE:cacheseer> cacheseer.1
    DEPENDS cacheseer cacheseer-server packaging/manual.sh packaging/manual.awk VERBATIM)
  add_custom_target(manual ALL DEPENDS cacheseer.1)
  install(FILES "${PROJECT_BINARY_DIR}/cacheseer.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()

# All that is installed, without the tests.
add_custom_target(product)
add_dependencies(product cacheseer cacheseer_cacheseer cacheseer_cache)
if(TARGET manual)
  add_dependencies(product manual)
endif()
