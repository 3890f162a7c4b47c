# How every target of halopde is compiled, and how a folder becomes a target.

# No fused or reordered arithmetic: that is what keeps results the same bits on any rank count and processor.
function(halopde_compile_settings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd -fno-semantic-interposition
    -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers $<$<BOOL:${HALOPDE_WERROR}>:-Werror>)
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3>)  # a project that fetches halopde may name no build type
  target_compile_definitions(${target} PRIVATE $<$<BOOL:${HALOPDE_AVX2_ONLY}>:HALOPDE_AVX2_ONLY>)
  target_link_libraries(${target} PRIVATE MPI::MPI_CXX fmt::fmt)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${HALOPDE_UNITY} UNITY_BUILD_BATCH_SIZE 20)
  if(HALOPDE_UNITY AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)  # which takes an included source for a header
    target_compile_options(${target} PRIVATE -Wno-subobject-linkage)
  endif()
endfunction()

# halopde_layer(NAME FOLDERS folder... [USES layer...] [LIBRARIES target...] [COLD])
# makes halopde_NAME of the sources directly in the folders. COLD marks code that no step runs through,
# which is optimised less so that it compiles sooner.
function(halopde_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "COLD" "" "FOLDERS;USES;LIBRARIES")
  list(TRANSFORM layer_FOLDERS APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  list(TRANSFORM layer_USES PREPEND halopde_)
  add_library(halopde_${name} STATIC ${sources})
  halopde_compile_settings(halopde_${name})
  target_link_libraries(halopde_${name} PUBLIC ${layer_USES} PRIVATE ${layer_LIBRARIES})
  if(layer_COLD)
    target_compile_options(halopde_${name} PRIVATE $<IF:$<CONFIG:Debug>,-O0,-O1>)
  endif()
endfunction()
