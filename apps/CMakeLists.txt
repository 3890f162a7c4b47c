file(GLOB sources CONFIGURE_DEPENDS *.cpp commands/*.cpp)
add_executable(halopde_program ${sources})
halopde_compile_settings(halopde_program)
set_target_properties(halopde_program PROPERTIES OUTPUT_NAME halopde)
target_compile_options(halopde_program PRIVATE -O0)  # it only reads arguments
target_include_directories(halopde_program PRIVATE .)
target_link_libraries(halopde_program PRIVATE halopde_studies halopde_simulation CLI11::CLI11)

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.toml)
halopde_embed(halopde_program bundled_examples ${examples})
