# The real explicit step on simulated ranks gives the bits of one rank, in the same memory for each.
find_library(SIMGRID_LIBRARY simgrid)
find_path(SIMGRID_INCLUDE_DIR smpi/mpi.h)
if(SIMGRID_LIBRARY AND SIMGRID_INCLUDE_DIR)
  add_subdirectory(${PROJECT_SOURCE_DIR}/tools/simgrid tools)
  set(project ${PROJECT_SOURCE_DIR}/tools/simgrid/project.py --programs ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  add_test(NAME simgrid COMMAND ${project} check --ranks 8,60 --order 4)
  # Pieces that are wide enough for a rim and a core, cut along every axis.
  add_test(NAME simgrid.wide COMMAND ${project} check --ranks 8,12 --piece 48)
else()
  add_test(NAME simgrid COMMAND sh -c "echo 'skipped: install libsimgrid-dev'; exit 77")
endif()
set_tests_properties(simgrid PROPERTIES SKIP_RETURN_CODE 77)
