# The job scripts and `halopde scale --slurm` on a private Slurm. Exit 77 means that none could be started.
add_test(NAME slurm COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/suite.sh $<TARGET_FILE:halopde_program>
                            $<$<TARGET_EXISTS:halopde_catalyst>:catalyst>)
set_tests_properties(slurm PROPERTIES
  ENVIRONMENT "${HALOPDE_TEST_ENVIRONMENT}" SKIP_RETURN_CODE 77 RUN_SERIAL ON TIMEOUT 600)
