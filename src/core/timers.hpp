// Where a rank's wall-clock time goes.
#pragma once

#include <array>

namespace halopde {

/// setup, solve, output and insitu do not overlap. halo and reduction are the parts of solve spent on those.
enum class Phase { setup, solve, halo, reduction, output, insitu };
inline constexpr int phase_count = 6;
using PhaseSeconds = std::array<double, phase_count>;

/// Seconds on a steady clock.
double wall_seconds();
/// What this process has spent in each phase so far.
PhaseSeconds phase_seconds();

/// Adds its own lifetime to a phase.
class Timed {
 public:
  explicit Timed(Phase phase);
  ~Timed();
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;

 private:
  Phase phase_;
  double start_;
  Timed* outer_;
};

}  // namespace halopde
