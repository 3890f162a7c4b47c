# cmake --install, and the Debian package that cpack makes of it.
include(CMakePackageConfigHelpers)

set_target_properties(halopde halopde_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS halopde_program)
install(TARGETS halopde EXPORT halopdeTargets)
install(DIRECTORY include/halopde TYPE INCLUDE)
install(DIRECTORY examples jobscripts DESTINATION ${CMAKE_INSTALL_DATADIR}/halopde USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs/ TYPE DOC)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/halopde)
write_basic_package_version_file(halopdeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT halopdeTargets NAMESPACE halopde:: DESTINATION ${package_folder})
install(FILES cmake/halopdeConfig.cmake ${PROJECT_BINARY_DIR}/halopdeConfigVersion.cmake
        DESTINATION ${package_folder})

# The program writes its own man page and completion. Where MPI cannot start, as on some login nodes, the
# installation goes on without them.
install(CODE "
  execute_process(COMMAND \"$<TARGET_FILE:halopde_program>\" manual OUTPUT_FILE \"${PROJECT_BINARY_DIR}/halopde.1\")
  execute_process(COMMAND \"$<TARGET_FILE:halopde_program>\" manual --completion
                  OUTPUT_FILE \"${PROJECT_BINARY_DIR}/halopde.bash\" RESULT_VARIABLE failed)
  if(failed)
    message(WARNING \"halopde does not start here: no man page or completion is installed\")
    file(REMOVE \"${PROJECT_BINARY_DIR}/halopde.1\" \"${PROJECT_BINARY_DIR}/halopde.bash\")
  endif()")
install(FILES ${PROJECT_BINARY_DIR}/halopde.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 OPTIONAL)
install(FILES ${PROJECT_BINARY_DIR}/halopde.bash RENAME halopde OPTIONAL
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The halopde maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Solves a short TOML case with formulas, and writes HDF5 for ParaView.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libopenmpi-dev, python3-paraview, xvfb, libgl1-mesa-dri, slurm-client")
include(CPack)
