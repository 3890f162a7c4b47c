halopde_suite(docs RANKS 1)
add_dependencies(test_docs halopde_program)
include(../support/outside.cmake)
target_compile_definitions(test_docs PRIVATE HALOPDE_PYTHON="${HALOPDE_TEST_PYTHON}")
