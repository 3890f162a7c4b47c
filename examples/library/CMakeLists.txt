# A project that uses halopde as a library: an installed one, or with -DHALOPDE_URL=... one fetched by git.
cmake_minimum_required(VERSION 3.21)
project(cooling LANGUAGES C CXX)

set(HALOPDE_TAG main CACHE STRING "The commit of halopde to fetch")
if(HALOPDE_URL)
  include(FetchContent)
  FetchContent_Declare(halopde GIT_REPOSITORY ${HALOPDE_URL} GIT_TAG ${HALOPDE_TAG})
  FetchContent_MakeAvailable(halopde)
else()
  find_package(halopde REQUIRED)
endif()

add_executable(cooling cooling.cpp)
target_link_libraries(cooling PRIVATE halopde::halopde)
