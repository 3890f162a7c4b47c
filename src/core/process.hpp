// Starts other programs, with no shell: MPI launchers, sbatch, a display server. All is rank-local.
#pragma once

#include <sys/types.h>

#include <csignal>
#include <filesystem>
#include <string>
#include <vector>

#include "core/text.hpp"

namespace halopde {

struct ProcessSpec {
  /// The program, which is looked for on the PATH, and its arguments.
  Names words;
  /// Where it works. Empty: where this process does.
  std::filesystem::path folder{};
  /// Its environment is the one that this process had before MPI started, with these ("NAME=VALUE") where
  /// that lacks their names.
  Names defaults{};
  /// The descriptors for its standard output and error; -1 discards them. Its input is empty.
  int output = -1;
  int errors = -1;
  std::vector<int> blocked_signals{};
  /// It gets this if it would outlive its ChildProcess, or this process.
  int ending_signal = SIGTERM;
  /// For the input error that is thrown if it cannot be started.
  std::string remedy = "install it, or put it on the PATH";
};

class ChildProcess {
 public:
  explicit ChildProcess(const ProcessSpec& spec);
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  /// Returns its exit code, or 128 plus the number of a fatal signal. Call it once at most.
  int wait();

 private:
  pid_t id_;
  int ending_signal_;
};

/// One line that a shell splits into exactly these words.
std::string shell_line(const Names& words);

}  // namespace halopde
