file(GLOB sources CONFIGURE_DEPENDS *.cpp commands/*.cpp)
add_executable(halopde_program ${sources})
halopde_compile_settings(halopde_program)
set_target_properties(halopde_program PROPERTIES OUTPUT_NAME halopde)
target_compile_options(halopde_program PRIVATE -O0)  # it only reads arguments
target_include_directories(halopde_program PRIVATE .)
target_link_libraries(halopde_program PRIVATE halopde_studies halopde_simulation CLI11::CLI11)

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.toml)
halopde_embed(halopde_program bundled_examples ${examples})
file(GLOB jobscripts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/jobscripts/*)
halopde_embed(halopde_program bundled_jobscripts ${jobscripts})

# The benchmark stays in the checkout: it builds its peers' drivers when it runs.
configure_file(${PROJECT_SOURCE_DIR}/benchmarks/halopde-bench.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/halopde-bench @ONLY
               FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
