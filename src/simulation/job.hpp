// A case, run into an output folder: all that `halopde run` does.
#pragma once

#include <filesystem>
#include <optional>

#include "run/observer.hpp"

namespace halopde {

/// What to do with a folder that holds an earlier run.
enum class EarlierRun { refuse, overwrite, restart };

struct JobOptions {
  /// Empty: "<case name>.out" in the current folder.
  std::filesystem::path folder{};
  EarlierRun earlier = EarlierRun::refuse;
  /// The steps that this job may take, and its seconds.
  std::optional<Int> max_steps{};
  std::optional<double> walltime{};
  /// No progress and no closing summary. Warnings are still printed.
  bool quiet = false;
  /// Take over SIGUSR1, SIGTERM and SIGINT for the rest of the process's life.
  bool stop_on_signals = false;
};

/// Returns if the run finished or stopped. A failure is thrown once the folder tells of it. Nothing is
/// written for a case that is refused. Collective.
Outcome run_job(const CaseSource& source, const JobOptions& options, const Communicator& ranks);

}  // namespace halopde
