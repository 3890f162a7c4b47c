// The MPI calls of the halo exchange, which count messages, and record or replay the work between them.
#include <mpi.h>

#include <chrono>
#include <cstring>
#include <map>
#include <optional>
#include <stdexcept>

#include "stand_ins.hpp"

namespace halopde::simulated {
namespace {

using HostClock = std::chrono::steady_clock;

struct Recording {
  Trace trace{};
  HostClock::time_point since = HostClock::now();
  /// The receives that wait for a message, by their tag.
  std::map<int, void*> receives{};
};

struct Replaying {
  const Trace* trace = nullptr;
  std::size_t next = 0;
};

std::optional<Recording> recording;
std::map<const Account*, Replaying> replaying;

void end_stretch_of_work() {
  if (recording) {
    const HostClock::time_point now = HostClock::now();
    recording->trace.push_back(std::chrono::duration<double>(now - recording->since).count());
    recording->since = now;
  } else if (Replaying& rank = replaying[&account()]; rank.trace != nullptr) {
    smpi_execute(rank.trace->at(rank.next++));
  }
}

}  // namespace

Trace recorded(const std::function<void()>& work) {
  recording = Recording{};
  work();
  end_stretch_of_work();
  Trace trace = std::move(recording->trace);
  recording.reset();
  return trace;
}

void replay(const Trace& trace, const std::function<void()>& work) {
  Replaying& rank = replaying[&account()] = {&trace};
  work();
  end_stretch_of_work();
  if (rank.next != trace.size()) throw std::logic_error("the work is not what was recorded");
  rank = {};
}

}  // namespace halopde::simulated

namespace simulated = halopde::simulated;

int MPI_Irecv(void* values, int count, MPI_Datatype type, int from, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  if (!simulated::recording) return PMPI_Irecv(values, count, type, from, tag, ranks, request);
  simulated::recording->receives[tag] = values;
  return MPI_SUCCESS;
}

int MPI_Isend(const void* values, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  simulated::end_stretch_of_work();
  const std::size_t bytes =
      static_cast<std::size_t>(count) * (type == MPI_FLOAT ? sizeof(float) : sizeof(double));
  if (simulated::recording) {
    std::memcpy(simulated::recording->receives.at(tag), values, bytes);
    return MPI_SUCCESS;
  }
  simulated::account().messages += 1;
  simulated::account().message_bytes += bytes;
  return PMPI_Isend(values, count, type, to, tag, ranks, request);
}

// The simulated network moves messages without being asked.
int MPI_Testall(int /*count*/, MPI_Request* /*requests*/, int* have_arrived, MPI_Status* /*statuses*/) {
  *have_arrived = 0;
  return MPI_SUCCESS;
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  simulated::end_stretch_of_work();
  return simulated::recording ? MPI_SUCCESS : PMPI_Waitall(count, requests, statuses);
}
