# find_package(halopde) gives the target halopde::halopde. Its other dependencies are private to it.
include(CMakeFindDependencyMacro)
find_dependency(MPI COMPONENTS CXX)
include(${CMAKE_CURRENT_LIST_DIR}/halopdeTargets.cmake)
