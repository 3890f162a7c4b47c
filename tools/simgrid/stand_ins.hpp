// What a simulated rank has used, and how it is charged for its work.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace halopde::simulated {

struct Account {
  /// All ranks' large buffers are the same memory. Their values then mean nothing, but their sizes are real.
  bool shares_buffers = false;

  std::size_t buffers = 0;
  std::size_t buffer_bytes = 0;
  std::size_t messages = 0;
  std::size_t message_bytes = 0;
};

/// Of the rank that is running.
Account& account();

/// The seconds that this machine works before each send and each wait, and after the last of them.
using Trace = std::vector<double>;

/// Times `work` with no other rank and no simulator in its way. Each message that it sends is copied to its
/// own receive from the opposite side, as if its piece repeated itself.
Trace recorded(const std::function<void()>& work);

/// Does the same work with its messages on the simulated network, and lets the traced time pass between them.
void replay(const Trace& trace, const std::function<void()>& work);

}  // namespace halopde::simulated
