// Finite-difference weights for any derivative on any points.
#pragma once

#include <vector>

namespace halopde {

/// w such that sum w[i] f(points[i]) is that derivative at 0 of the polynomial through the points.
///
/// w[i] is derivative! times the coefficient of x^derivative in the Lagrange polynomial of point i, which is
/// built up one factor (x - p) / (points[i] - p) at a time. Number may be an exact fraction.
template <class Number>
std::vector<Number> difference_weights(int derivative, const std::vector<Number>& points) {
  std::vector<Number> weights;
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::vector<Number> derivatives(derivative + 1, Number(0));  // of the product so far, at 0
    derivatives[0] = Number(1);
    for (std::size_t other = 0; other < points.size(); ++other) {
      if (other == i) continue;
      for (int m = derivative; m >= 0; --m) {
        const Number lower = m > 0 ? Number(Number(m) * derivatives[m - 1]) : Number(0);
        derivatives[m] = (lower - points[other] * derivatives[m]) / (points[i] - points[other]);
      }
    }
    weights.push_back(derivatives[derivative]);
  }
  return weights;
}

}  // namespace halopde
