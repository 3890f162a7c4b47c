// Which halopde this is.
#pragma once

#include <string>

namespace halopde {

/// "0.1.0"
std::string version();

/// A line each for halopde, MPI, PETSc and HDF5.
std::string version_report();

}  // namespace halopde
