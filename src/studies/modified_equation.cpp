// With u = exp(s x / h + z t / dt) a scheme reads F(z, s) = sum of w(l, m) exp((1 - l) z + m s) = 0.
// The modified equation is its solution z(s) as a power series, found one power at a time.
#include <cmath>

#include "studies/von_neumann.hpp"

namespace halopde::studies {
namespace {

constexpr int series_terms = 6;
using PowerSeries = std::array<long double, series_terms>;

// e' = a' e, power by power.
PowerSeries exponential(const PowerSeries& a) {
  PowerSeries e{std::exp(a[0])};
  for (int n = 1; n < series_terms; ++n) {
    for (int k = 1; k <= n; ++k) e[n] += k * a[k] * e[n - k] / n;
  }
  return e;
}

// F(z(s), s), or its derivative of that order by z.
PowerSeries scheme_series(const FrozenScheme& scheme, const PowerSeries& z, int derivative = 0) {
  PowerSeries sum{};
  long double ahead = 1;
  for (const auto& level : scheme.levels) {
    for (const auto& [offset, weight] : level) {
      PowerSeries exponent = z;
      for (long double& term : exponent) term *= ahead;
      exponent[1] += static_cast<long double>(offset[0]);
      const PowerSeries mode = exponential(exponent);
      for (int n = 0; n < series_terms; ++n) sum[n] += weight * std::pow(ahead, derivative) * mode[n];
    }
    ahead -= 1;
  }
  return sum;
}

}  // namespace

std::optional<std::array<double, 5>> modified_equation(const FrozenScheme& scheme, double spacing,
                                                       double dt) {
  PowerSeries z{};
  int first_unknown = 1;
  int delay = 0;  // z[n] first shows in the power n + delay of F
  long double slope = 0;
  if (scheme.wave_speed > 0) {  // a double root at s = 0
    const long double curvature = scheme_series(scheme, {}, 2)[0];
    z[1] = -std::sqrt(-2 * scheme_series(scheme, {})[2] / curvature);
    first_unknown = 2;
    delay = 1;
    slope = curvature * z[1];
  } else {
    if (scheme.reaction != 0) {
      const double constant_mode =
          FourierAnalysis(scheme, 1).principal_factor({}, std::exp(-scheme.reaction * dt)).real();
      if (!(constant_mode > 0)) return std::nullopt;
      z[0] = std::log(constant_mode);
    }
    slope = scheme_series(scheme, z, 1)[0];
  }
  for (int n = first_unknown; n <= 4; ++n) z[n] = -scheme_series(scheme, z)[n + delay] / slope;
  std::array<double, 5> sigma{};
  for (int n = 0; n <= 4; ++n) sigma[n] = static_cast<double>(z[n]) * std::pow(spacing, n) / dt;
  return sigma;
}

}  // namespace halopde::studies
