// A small tridiagonal system that closes on itself.
#pragma once

#include <vector>

namespace halopde {

/// lower[p] x[p - 1] + diagonal[p] x[p] + upper[p] x[p + 1], with p taken modulo the size.
struct CyclicSystem {
  std::vector<double> lower;
  std::vector<double> diagonal;
  std::vector<double> upper;

  /// The solution for a right-hand side of 1 in one row. The others are x[p] = known[p] + share[p] x[last].
  std::vector<double> response(std::size_t row) const {
    const std::size_t last = diagonal.size() - 1;
    std::vector<double> known(last + 1);
    std::vector<double> share(last + 1);
    std::vector<double> next(last + 1);
    share[last] = 1;
    for (std::size_t p = 0, before = last; p < last; before = p++) {
      const double pivot = diagonal[p] - lower[p] * next[before];
      next[p] = upper[p] / pivot;
      known[p] = ((p == row ? 1 : 0) - lower[p] * known[before]) / pivot;
      share[p] = -lower[p] * share[before] / pivot;
    }
    for (std::size_t p = last; p-- > 0;) {
      known[p] -= next[p] * known[p + 1];
      share[p] -= next[p] * share[p + 1];
    }
    const std::size_t before = last > 0 ? last - 1 : 0;
    const double x_last = ((last == row ? 1 : 0) - lower[last] * known[before] - upper[last] * known[0]) /
                          (diagonal[last] + lower[last] * share[before] + upper[last] * share[0]);
    for (std::size_t p = 0; p <= last; ++p) known[p] += share[p] * x_last;
    return known;
  }
};

}  // namespace halopde
