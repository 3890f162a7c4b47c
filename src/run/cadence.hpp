// When something that happens every so many steps is next due.
#pragma once

#include <limits>
#include <optional>

#include "grid/box.hpp"

namespace halopde {

/// The first multiple of `every` after `step`; never, without an `every`.
inline Int next_multiple(Int step, std::optional<Int> every) {
  return every ? (step / *every + 1) * *every : std::numeric_limits<Int>::max();
}

}  // namespace halopde
