// What a run has done beside changing its fields. A checkpoint carries it to the next process.
#pragma once

#include <vector>

#include "output/xdmf.hpp"
#include "run/schedule.hpp"

namespace halopde {

struct Ledger {
  Clock clock{};
  std::vector<SnapshotRecord> snapshots{};
  SolverRecord solver{};
  /// The time.steady that ended the run here, or 0.
  double steady_below = 0;
};

/// The record of this process, with the counts of the earlier ones added.
inline SolverRecord continued(const SolverRecord& earlier, SolverRecord latest) {
  if (latest.solves == 0 && !earlier.residuals.empty()) latest.residuals = earlier.residuals;
  if (latest.method.empty()) latest.method = earlier.method;
  latest.solves += earlier.solves;
  latest.iterations += earlier.iterations;
  latest.newton_iterations += earlier.newton_iterations;
  return latest;
}

}  // namespace halopde
