cmake_minimum_required(VERSION 3.21)
project(halopde VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Partial differential equations on structured grids, from a laptop to a cluster")

option(HALOPDE_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(HALOPDE_WERROR "Treat compiler warnings as errors" OFF)
option(HALOPDE_AVX2_ONLY "Compile kernels for AVX2 alone: a quicker build for development" OFF)
option(HALOPDE_UNITY "Compile several sources as one: quicker from clean, slower after an edit" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_link_options(LINKER:--as-needed)  # each needless library slows the start

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/layers.cmake)

add_subdirectory(src)
add_subdirectory(apps)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()
if(HALOPDE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
