include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The installed files remember where their libraries are, so they run without the modules loaded.
set_target_properties(dalpce dalpce_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS dalpce)
install(TARGETS dalpce_library EXPORT dalpce INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/dalpce TYPE INCLUDE)
# As source, since each Fortran compiler has its own format of compiled modules.
install(FILES src/api/dalpce.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/dalpce)

install(FILES docs/dalpce.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN dalpce.1 EXCLUDE)
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/dalpce USE_SOURCE_PERMISSIONS
        REGEX "/(quickstart|__pycache__)$|\\.(dalpce(\\.old-[0-9]+)?|so|o|mod)$" EXCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/dalpce)
install(EXPORT dalpce NAMESPACE dalpce:: FILE dalpce-targets.cmake DESTINATION ${package_folder})
configure_package_config_file(cmake/dalpce-config.cmake.in dalpce-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(dalpce-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/dalpce-config.cmake
              ${PROJECT_BINARY_DIR}/dalpce-config-version.cmake DESTINATION ${package_folder})

# The pkg-config file finds the rest from its own place, so any --prefix at install time works.
file(RELATIVE_PATH include_from_library
     ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/dalpce.pc.in dalpce.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/dalpce.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
