// The size of the processor's cache, for kernels that work in blocks.
#pragma once

#include <cstdint>
#include <filesystem>

namespace halopde {

/// The bytes of the last level that a core can count on while its neighbours work too; 0 if unknown.
/// `caches` is the folder in which Linux describes those of one core.
std::int64_t cache_share_bytes(const std::filesystem::path& caches = "/sys/devices/system/cpu/cpu0/cache");

}  // namespace halopde
