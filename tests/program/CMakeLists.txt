halopde_suite(program RANKS 1 LIBRARIES nlohmann_json::nlohmann_json)
add_dependencies(test_program halopde_program)
