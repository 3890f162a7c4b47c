// A count with its noun, for messages.
#pragma once

#include <cstdint>
#include <string>

namespace halopde {

/// "1 rank", "4 ranks"
inline std::string counted(std::int64_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace halopde
