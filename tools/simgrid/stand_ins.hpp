// What a simulated rank is charged for its work, and what it has used.
#pragma once

#include <cstddef>

namespace halopde::simulated {

struct Account {
  /// All ranks' large buffers are the same memory. Their values then mean nothing, but their sizes are real.
  bool shares_buffers = false;
  /// Simulated seconds that pass when the rank next waits for messages: work that overlaps them.
  double overlapping_seconds = 0;

  std::size_t buffers = 0;
  std::size_t buffer_bytes = 0;
  std::size_t messages = 0;
  std::size_t message_bytes = 0;
};

/// Of the rank that is running.
Account& account();

}  // namespace halopde::simulated
