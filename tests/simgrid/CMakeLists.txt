# The real explicit step on simulated ranks gives the bits of one rank, in the same memory for each.
find_library(SIMGRID_LIBRARY simgrid)
find_path(SIMGRID_INCLUDE_DIR smpi/mpi.h)
if(SIMGRID_LIBRARY AND SIMGRID_INCLUDE_DIR)
  add_subdirectory(${PROJECT_SOURCE_DIR}/tools/simgrid tools)
  add_test(NAME simgrid COMMAND ${PROJECT_SOURCE_DIR}/tools/simgrid/project.py check --ranks 8,60 --order 4
                                --programs ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
else()
  add_test(NAME simgrid COMMAND sh -c "echo 'skipped: install libsimgrid-dev'; exit 77")
endif()
set_tests_properties(simgrid PROPERTIES SKIP_RETURN_CODE 77)
