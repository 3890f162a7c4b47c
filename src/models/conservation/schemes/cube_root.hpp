// x^(-1/3) in arithmetic that vectorises, and gives the same bits on every processor.
#pragma once

#include <bit>
#include <cstdint>

namespace halopde::conservation {

/// For x > 0, to 1e-13. The bits of a double are nearly its logarithm, so a third of them is a first guess,
/// which two terms or three of the series of (1 - e)^(-1/3) then correct.
inline double inverse_cube_root(double x) {
  const auto bits = std::bit_cast<std::uint64_t>(x);
  std::uint64_t third = (bits >> 2) + (bits >> 4);
  third += third >> 4;
  third += third >> 8;
  third += third >> 16;
  double y = std::bit_cast<double>(0x553EF0FF289DD796 - third);
  double e = 1 - (x * y) * (y * y);
  y += (y * e) * (1.0 / 3 + e * (2.0 / 9 + e * (14.0 / 81)));
  e = 1 - (x * y) * (y * y);
  return y + (y * e) * (1.0 / 3 + e * (2.0 / 9));
}

}  // namespace halopde::conservation
