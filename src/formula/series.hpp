// A measured series, which formulas call as a function.
#pragma once

#include <string>
#include <vector>

namespace halopde {

/// Interpolated linearly. Outside it the value is NaN, or the nearest end's if `hold`.
struct Series {
  std::string name;
  std::vector<double> x;  // strictly increasing, and at least two
  std::vector<double> y;
  bool hold = false;

  double value(double at) const;
  /// At a row, that to the next one.
  double slope(double at) const;
};

}  // namespace halopde
