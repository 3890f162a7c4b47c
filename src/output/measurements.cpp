// Measures each output field once.
#include "output/measurements.hpp"

namespace halopde {

Measurements measurements_of(const Run& run, double time) {
  const Interpolation at_probes = probe_interpolation(run);
  Measurements all;
  for (const NamedField& output : run.model.outputs()) {
    FieldMeasurements field{output.name, figures_of(run.domain, *output.field)};
    if (const auto exact = run.checked.exact.find(output.name); exact != run.checked.exact.end()) {
      field.error = error_norms(run.domain, *output.field, exact->second, time);
    }
    if (!run.checked.output.probes.empty()) field.probes = at_probes(*output.field);
    all.fields.push_back(std::move(field));
  }
  all.diagnostics = run.model.diagnostics();
  return all;
}

Interpolation probe_interpolation(const Run& run) {
  std::vector<Point> points;
  for (const Probe& probe : run.checked.output.probes) points.push_back(probe.point);
  return {run.domain, run.checked.problem->staggering(), points};
}

}  // namespace halopde
