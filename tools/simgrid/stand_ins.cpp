// Buffers, timers and two MPI calls, as they must be when all ranks take turns in one process.
#include "stand_ins.hpp"

#include <mpi.h>
#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <map>
#include <utility>

#include "core/buffer.hpp"
#include "core/timers.hpp"

namespace halopde {

simulated::Account& simulated::account() {
  static std::map<int, Account> accounts;
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return accounts[rank];
}

void detail::Release::operator()(void* /*data*/) const { std::free(block); }

std::unique_ptr<void, detail::Release> detail::allocate_zeroed(std::size_t bytes) {
  constexpr std::size_t huge_page_bytes = 2 << 20;
  const bool is_large = bytes >= huge_page_bytes;
  const auto allocate = [&] {
    const std::size_t alignment = is_large ? huge_page_bytes : cache_line_bytes;
    void* data = std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
    if (data == nullptr) throw std::bad_alloc();
    if (is_large) madvise(data, bytes, MADV_HUGEPAGE);
    return std::memset(data, 0, bytes);
  };
  simulated::Account& account = simulated::account();
  account.buffer_bytes += bytes;
  if (!account.shares_buffers || !is_large) {
    void* data = allocate();
    return {data, Release{data}};
  }
  static std::map<std::pair<std::size_t, std::size_t>, void*> shared;
  void*& data = shared[{account.buffers++, bytes}];
  if (data == nullptr) data = allocate();
  return {data, Release{}};
}

double wall_seconds() { return MPI_Wtime(); }

Timed::Timed(Phase phase) : phase_(phase), start_(0), outer_(nullptr) {}
Timed::~Timed() = default;

}  // namespace halopde

int MPI_Isend(const void* values, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  int size = 0;
  MPI_Type_size(type, &size);
  halopde::simulated::Account& account = halopde::simulated::account();
  account.messages += 1;
  account.message_bytes += static_cast<std::size_t>(count) * static_cast<std::size_t>(size);
  return PMPI_Isend(values, count, type, to, tag, ranks, request);
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  smpi_execute(std::exchange(halopde::simulated::account().overlapping_seconds, 0.0));
  return PMPI_Waitall(count, requests, statuses);
}
