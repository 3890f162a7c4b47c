// Loads the in-situ module at run time, so that halopde starts quickly and runs without ParaView.
#pragma once

#include <memory>

#include "core/error.hpp"
#include "insitu/backend.hpp"

namespace halopde::insitu {

/// From where HALOPDE_CATALYST_MODULE says, or else from lib/halopde/ of the installation. It stays loaded.
/// Rank-local; a failure is an input error at `origin`.
StartBackend load_module(const Origin& origin);

/// Starts a backend, and leaves the signal handlers as they were. Null after a failure. Collective.
std::unique_ptr<Backend> start_backend(StartBackend start, MPI_Comm ranks);

}  // namespace halopde::insitu
