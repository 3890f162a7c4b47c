#include "core/runtime.hpp"

#include <mpi.h>

#include <cstdlib>
#include <memory>
#include <vector>

namespace halopde {
namespace {

bool has_launcher() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

}  // namespace

MpiRuntime::MpiRuntime() {
  int started = 0;
  MPI_Initialized(&started);
  owns_mpi_ = started == 0;
  if (!owns_mpi_) return;
  // A lone process needs no helper daemon and no search for networks, which are most of Open MPI's start-up.
  std::vector<const char*> defaults;
  const auto set_default = [&](const char* name, const char* value) {
    if (std::getenv(name) == nullptr && setenv(name, value, 0) == 0) defaults.push_back(name);
  };
  if (!has_launcher()) {
    set_default("OMPI_MCA_ess_singleton_isolated", "1");
    set_default("OMPI_MCA_pml", "ob1");
    set_default("OMPI_MCA_btl", "self");
  }
  MPI_Init(nullptr, nullptr);
  for (const char* name : defaults) unsetenv(name);  // not for the jobs that this process may launch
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
