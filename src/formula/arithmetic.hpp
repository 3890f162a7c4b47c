// The operations that <cmath> lacks or defines otherwise, for single values and vector loops alike.
//
// NaN means "undefined", and passes through every operation whose result depends on it: otherwise
// max(tide(t), 0) would hide a look-up outside the table.
#pragma once

#include <bit>
#include <cmath>
#include <limits>

#include "formula/elementary.hpp"

namespace halopde::algebra {

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

inline double compared(bool holds, double a, double b) {
  const double truth = holds ? 1.0 : 0.0;
  return std::isunordered(a, b) ? undefined : truth;
}
inline double both(double a, double b) { return a == 0 || b == 0 ? 0.0 : compared(true, a, b); }
inline double either(double a, double b) {
  return std::abs(a) > 0 || std::abs(b) > 0 ? 1.0 : compared(false, a, b);
}
inline double chosen(double condition, double a, double b) {
  const double taken = condition != 0 ? a : b;
  return std::isnan(condition) ? undefined : taken;
}
inline double weighted(double weight, double a) { return weight == 0 ? 0 : weight * a; }
inline double least(double a, double b) { return a < b || std::isnan(a) ? a : b; }
inline double greatest(double a, double b) { return a > b || std::isnan(a) ? a : b; }
inline double sign_of(double a) { return std::abs(a) > 0 ? std::copysign(1.0, a) : std::abs(a); }

/// Takes the sign of the divisor.
inline double modulo(double a, double b) {
  const double remainder = std::fmod(a, b);
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

/// Small multiples of 1/2 are worth raising to by multiplications and a square root.
inline bool is_simple_exponent(double exponent) {
  return std::abs(exponent) <= 16 && 2 * exponent == std::floor(2 * exponent);
}

/// Squares and multiplies, from the exponent's highest bit down. `Value` is a number or a block of them.
template <class Value>
void raise_to_simple_exponent(Value& result, double exponent) {
  const auto whole = static_cast<unsigned>(std::abs(exponent));
  result.start(whole > 0);
  for (unsigned bit = std::bit_floor(whole) / 2; bit > 0; bit /= 2) {
    result.square();
    if ((whole & bit) != 0) result.times_base();
  }
  if (whole != std::abs(exponent)) result.times_root();
  if (exponent < 0) result.invert();
}

inline double raised(double base, double exponent) {
  if (!is_simple_exponent(exponent)) {
    if (Power::covers(base, exponent)) return Power::value(base, exponent);
    return std::isunordered(base, exponent) ? undefined : std::pow(base, exponent);
  }
  struct Product {
    double base;
    double value = 1;
    void start(bool from_base) { value = from_base ? base : 1; }
    void square() { value *= value; }
    void times_base() { value *= base; }
    void times_root() { value *= std::sqrt(base); }
    void invert() { value = 1 / value; }
  } product{base};
  raise_to_simple_exponent(product, exponent);
  return product.value;
}

}  // namespace halopde::algebra
