#include "core/buffer.hpp"

#include <sys/mman.h>

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <new>

namespace halopde::detail {
namespace {

constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;

// Arrays that all began on a page boundary would compete for the same cache sets.
std::size_t next_stagger() {
  static std::atomic<std::size_t> count{0};
  constexpr std::size_t step = 4096 + 9 * cache_line_bytes;
  return (count++ % 14) * step;
}

}  // namespace

void Release::operator()(void* data) const {
  if (mapped_bytes > 0) {
    munmap(block, mapped_bytes);
  } else {
    std::free(data);
  }
}

std::unique_ptr<void, Release> allocate_zeroed(std::size_t bytes) {
  if (bytes < huge_page_bytes) {
    const std::size_t rounded = (bytes / cache_line_bytes + 1) * cache_line_bytes;
    void* data = std::aligned_alloc(cache_line_bytes, rounded);
    if (data == nullptr) throw std::bad_alloc();
    return {std::memset(data, 0, rounded), Release{}};
  }
  const std::size_t stagger = next_stagger();
  const std::size_t mapped = bytes + stagger + huge_page_bytes;
  void* block = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
  void* start = block;
  std::size_t room = mapped;
  std::align(huge_page_bytes, bytes + stagger, start, room);
#if defined(MADV_HUGEPAGE)
  madvise(start, bytes + stagger, MADV_HUGEPAGE);
#endif
  return {static_cast<char*>(start) + stagger, Release{block, mapped}};
}

}  // namespace halopde::detail
