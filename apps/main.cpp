// The halopde program: starts MPI, runs one command, and turns a failure into a message and an exit code.
#include <chrono>
#include <cstdio>
#include <new>
#include <thread>

#include "command_line.hpp"
#include "core/runtime.hpp"
#include "core/timers.hpp"

namespace halopde::cli {
namespace {

// True if all ranks come here soon, as they do after a collective error.
bool all_ranks_arrive(const Communicator& ranks) {
  constexpr double patience_seconds = 20;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(ranks.handle(), &request);
  for (const double start = wall_seconds(); wall_seconds() - start < patience_seconds;) {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

// A failure that the other ranks know nothing of ends them by force, so that no job hangs.
int report(const Error& error, const Communicator& ranks) {
  const bool is_collective = all_ranks_arrive(ranks);
  if (ranks.is_root() || !is_collective) std::fprintf(stderr, "halopde: error: %s\n", error.what());
  if (!is_collective) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(error.code()));
  return static_cast<int>(error.code());
}

int run(const Names& words) {
  const Communicator for_failures(MPI_COMM_WORLD);
  try {
    return static_cast<int>(run_command_line(words, Communicator(MPI_COMM_WORLD)));
  } catch (const Error& error) {
    return report(error, for_failures);
  } catch (const std::bad_alloc&) {
    return report(numerical_error("the memory ran out", "use fewer cells, or more nodes"), for_failures);
  } catch (const std::exception& error) {
    return report(Error(ExitCode::internal_error, error.what()), for_failures);
  }
}

}  // namespace
}  // namespace halopde::cli

int main(int argc, char** argv) {
  const halopde::MpiRuntime mpi;
  return halopde::cli::run({argv + 1, argv + argc});
}
