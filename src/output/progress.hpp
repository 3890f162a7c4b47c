// Tells the user how far a run is: one line that is redrawn on a terminal, occasional lines in a log.
#pragma once

#include <string>

#include "output/measurements.hpp"

namespace halopde {

/// Rank 0 writes to standard error: what is solved, the progress, and how the run ended.
class Progress final : public Observer {
 public:
  explicit Progress(const Run& run);

  void observe(const Moment& moment) override;
  void finish(const Outcome& outcome) override;
  /// A line for each field.
  void show(const Measurements& measurements) const;

 private:
  void say(const std::string& text) const;
  std::string rate_text(const Clock& clock, double seconds) const;
  std::string headline(const Outcome& outcome) const;

  Run run_;
  bool on_terminal_;
  double solve_seconds_before_;
  Moment first_;
  bool has_stepped_ = false;
  double shown_at_ = 0;
};

}  // namespace halopde
