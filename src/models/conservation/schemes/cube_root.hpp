// x^(-1/3) in arithmetic that vectorises, and gives the same bits on every processor.
#pragma once

#include <bit>
#include <cstdint>

namespace halopde::conservation {

/// For x > 0, to 4%: the bits of a double are nearly its logarithm, so this takes a third of them.
inline double guess_inverse_cube_root(double x) {
  const auto bits = std::bit_cast<std::uint64_t>(x);
  std::uint64_t third = (bits >> 2) + (bits >> 4);
  third += third >> 4;
  third += third >> 8;
  third += third >> 16;
  return std::bit_cast<double>(0x553EF0FF289DD796 - third);
}

/// Cubes the error of `y`, by two terms of the series of (1 - e)^(-1/3).
inline double refine_inverse_cube_root(double x, double y) {
  const double e = 1 - (x * y) * (y * y);
  return y + (y * e) * (1.0 / 3 + e * (2.0 / 9));
}

/// To 1e-10.
inline double inverse_cube_root(double x) {
  return refine_inverse_cube_root(x, refine_inverse_cube_root(x, guess_inverse_cube_root(x)));
}

}  // namespace halopde::conservation
