// The one exception type that halopde throws, and the exit codes of the program.
#pragma once

#include <stdexcept>
#include <string>

namespace halopde {

enum class ExitCode : int {
  finished = 0,
  internal_error = 1,
  bad_input = 2,
  numerics_failed = 3,
  write_failed = 4,
  stopped = 75,
};

/// A failure with a message for the user. Collective calls throw the same Error on every rank.
class Error : public std::runtime_error {
 public:
  Error(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

}  // namespace halopde
