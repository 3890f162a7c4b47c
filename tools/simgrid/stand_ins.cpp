// Buffers and timers, as they must be when all ranks take turns in one process.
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
  simulated::Account& account = simulated::account();
  account.buffer_bytes += bytes;
  // As in the program, large arrays begin in different cache sets.
  const std::size_t stagger = is_large ? ++account.buffers % 14 * (4096 + 9 * cache_line_bytes) : 0;
  const auto allocate = [&] {
    const std::size_t alignment = is_large ? huge_page_bytes : cache_line_bytes;
    void* data = std::aligned_alloc(alignment, ((stagger + bytes) / alignment + 1) * alignment);
    if (data == nullptr) throw std::bad_alloc();
    if (is_large) madvise(data, stagger + bytes, MADV_HUGEPAGE);
    return std::memset(data, 0, stagger + bytes);
  };
  if (!account.shares_buffers || !is_large) {
    void* block = allocate();
    return {static_cast<char*>(block) + stagger, Release{block}};
  }
  static std::map<std::pair<std::size_t, std::size_t>, void*> shared;
  void*& block = shared[{account.buffers, bytes}];
  if (block == nullptr) block = allocate();
  return {static_cast<char*>(block) + stagger, Release{}};
}

double wall_seconds() { return MPI_Wtime(); }

Timed::Timed(Phase phase) : phase_(phase), start_(0), outer_(nullptr) {}
Timed::~Timed() = default;

}  // namespace halopde
