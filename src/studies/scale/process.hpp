// Starts other programs: MPI launchers and sbatch.
#pragma once

#include <filesystem>
#include <string>

#include "core/text.hpp"

namespace halopde::scale {

/// Runs a command with no shell, and waits for it. Its output goes to `log`. Its environment is the one that
/// this process had before MPI started, with `defaults` ("NAME=VALUE") where that lacks their names.
/// Returns the exit code, or 128 plus the number of a fatal signal.
int run_process(const Names& words, const std::filesystem::path& log, const Names& defaults = {});

/// One line that a shell splits into exactly these words.
std::string shell_line(const Names& words);

/// The cores on which this process may run; the threads of one core count once.
int available_cores();

}  // namespace halopde::scale
