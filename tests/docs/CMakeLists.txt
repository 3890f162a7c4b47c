halopde_suite(docs RANKS 1)
add_dependencies(test_docs halopde_program)
