# halopde_outside_suite(NAME SCRIPT) runs a Python suite that exits with 77 if its tools are absent.
find_program(HALOPDE_TEST_PYTHON python3 HINTS /usr/bin DOC "The Python that has ParaView and Selenium")

function(halopde_outside_suite name script)
  if(NOT HALOPDE_TEST_PYTHON)
    add_test(NAME ${name} COMMAND sh -c "echo 'skipped: needs python3'; exit 77")
  else()
    add_test(NAME ${name} COMMAND ${HALOPDE_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}
                                  $<TARGET_FILE:halopde_program>)
  endif()
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 PROCESSORS 2 TIMEOUT 900
    ENVIRONMENT "${HALOPDE_TEST_ENVIRONMENT};PYTHONPATH=${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
endfunction()
