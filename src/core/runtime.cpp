#include "core/runtime.hpp"

#include <mpi.h>

#include <memory>

namespace halopde {

MpiRuntime::MpiRuntime() {
  int started = 0;
  MPI_Initialized(&started);
  owns_mpi_ = started == 0;
  if (owns_mpi_) MPI_Init(nullptr, nullptr);
}

MpiRuntime::~MpiRuntime() {
  if (owns_mpi_) MPI_Finalize();
}

// MPI_Finalize first deletes the attributes of MPI_COMM_SELF, in the reverse order of their setting.
void before_mpi_finalize(std::function<void()> cleanup) {
  using Cleanup = std::function<void()>;
  const auto on_delete = [](MPI_Comm, int, void* attribute, void*) {
    const std::unique_ptr<Cleanup> owned(static_cast<Cleanup*>(attribute));
    (*owned)();
    return MPI_SUCCESS;
  };
  int key = MPI_KEYVAL_INVALID;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_delete, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, std::make_unique<Cleanup>(std::move(cleanup)).release());
}

}  // namespace halopde
