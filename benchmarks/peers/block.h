// The formulas of cases/poisson.toml and cases/heat.toml, for the drivers in C.
#pragma once

#include <math.h>

static inline double poisson_source(const double p[3]) {
  const double dx = p[0] - 0.4, dy = p[1] - 0.55, dz = p[2] - 0.35;
  return 1 + 8 * exp(-60 * (dx * dx + dy * dy + dz * dz));
}

static inline double heat_diffusivity(const double p[3]) { return 1 + p[0] * p[1] + p[2] * p[2]; }

static inline double heat_start(const double p[3]) {
  return 64 * p[0] * (1 - p[0]) * p[1] * (1 - p[1]) * p[2] * (1 - p[2]);
}
