// summary.json: how a run ended, the figures of its last state, and where its time went.
#pragma once

#include <filesystem>

#include "core/timers.hpp"
#include "output/ledger.hpp"
#include "output/measurements.hpp"

namespace halopde {

/// This rank's clocks when a job began.
struct JobStart {
  double wall = wall_seconds();
  PhaseSeconds phases = phase_seconds();
};

struct SummaryFacts {
  Outcome outcome;
  Ledger ledger;
  /// Empty after a failure that spoilt the state.
  Measurements measurements;
  /// The step from which this process went on.
  Int first_step = 0;
  JobStart start;
};

/// Collective.
void write_summary(const Run& run, const SummaryFacts& facts, const std::filesystem::path& folder);

}  // namespace halopde
