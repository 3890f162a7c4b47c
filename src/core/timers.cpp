#include "core/timers.hpp"

#include <chrono>

namespace halopde {
namespace {

thread_local PhaseSeconds spent{};
thread_local Timed* innermost = nullptr;

bool is_part_of_solve(Phase phase) { return phase == Phase::halo || phase == Phase::reduction; }
double& account(Phase phase) { return spent[static_cast<int>(phase)]; }

}  // namespace

double wall_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

PhaseSeconds phase_seconds() { return spent; }

Timed::Timed(Phase phase) : phase_(phase), start_(wall_seconds()), outer_(innermost) { innermost = this; }

Timed::~Timed() {
  innermost = outer_;
  const double seconds = wall_seconds() - start_;
  if (is_part_of_solve(phase_)) {
    if (outer_ != nullptr && outer_->phase_ == Phase::solve) account(phase_) += seconds;
    return;
  }
  account(phase_) += seconds;
  for (Timed* paused = outer_; paused != nullptr; paused = paused->outer_) paused->start_ += seconds;
}

}  // namespace halopde
