// Solves a case on ever finer levels, and measures each.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "grid/measure.hpp"

namespace halopde {

enum class Refine { both, space, time };

struct ConvergenceOptions {
  int levels = 4;
  Refine refine = Refine::both;
  /// Told of each level before it is solved.
  std::function<void(const std::string&)> tell{};
};

namespace studies {

struct ConvergenceLevel {
  Grid grid{};
  /// The mean step; none if steady.
  std::optional<double> dt{};
  /// By field: against [exact] where it gives the field, and the difference from the level before.
  std::map<std::string, Norms> errors{};
  std::map<std::string, Norms> differences{};
  /// By field: one value for each probe.
  std::map<std::string, std::vector<double>> probes{};
  /// The largest magnitude of any field.
  double magnitude = 0;
};

struct Convergence {
  CheckedCase checked;
  Refine refine;
  std::vector<ConvergenceLevel> levels{};
  /// 0 for a spectral scheme refined in space alone.
  int expected_order = 0;
};

/// Checks every level before it solves the first. Collective.
Convergence study_convergence(const Case& source, const ConvergenceOptions& options,
                              const Communicator& ranks);

}  // namespace studies
}  // namespace halopde
