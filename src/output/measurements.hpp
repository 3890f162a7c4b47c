// The figures of one state of a run, for its summary, for the terminal and for studies.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grid/measure.hpp"
#include "run/observer.hpp"

namespace halopde {

struct FieldMeasurements {
  std::string name;
  FieldFigures figures;
  /// If [exact] gives the field.
  std::optional<Norms> error{};
  /// One value for each probe of the case.
  std::vector<double> probes{};
};

struct Measurements {
  std::vector<FieldMeasurements> fields{};
  std::vector<Diagnostic> diagnostics{};
};

/// Of the model's present state, which is that at `time`. Collective.
Measurements measurements_of(const Run& run, double time);

/// Interpolates the output fields at the case's probes.
Interpolation probe_interpolation(const Run& run);

}  // namespace halopde
