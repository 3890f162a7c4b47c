#include "core/cache.hpp"

#include <algorithm>
#include <bit>
#include <fstream>
#include <string>

namespace halopde {
namespace {

// The map is a mask of hardware threads, in hexadecimal words with commas between them.
int threads_sharing(const std::filesystem::path& cache) {
  std::ifstream map(cache / "shared_cpu_map");
  int threads = 0;
  for (std::uint32_t word = 0; map >> std::hex >> word; map.ignore()) threads += std::popcount(word);
  return std::max(threads, 1);
}

}  // namespace

std::int64_t cache_share_bytes(const std::filesystem::path& caches) {
  constexpr int fewest_cores = 4;  // a virtual machine shows the whole cache, but only its own cores
  const int threads_of_a_core = threads_sharing(caches / "index0");
  std::int64_t share = 0;
  for (int index = 0;; ++index) {
    const std::filesystem::path cache = caches / ("index" + std::to_string(index));
    std::int64_t kibibytes = 0;
    if (!(std::ifstream(cache / "size") >> kibibytes)) return share;
    share = 1024 * kibibytes / std::max(threads_sharing(cache) / threads_of_a_core, fewest_cores);
  }
}

}  // namespace halopde
