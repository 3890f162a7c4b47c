// exp, tanh, log, powers, sin and cos without branches or tables, so that loops over them vectorise.
//
// The C library's vector functions give other bits than its scalar ones, and other bits on each instruction
// set. These give the same everywhere, within 3 units in the last place of the true value.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace halopde::algebra {
namespace elementary {

/// Each constant is a sum of parts; all but the last have 33 bits, so their multiples up to 2^20 are exact.
inline constexpr std::array ln2_parts{0x1.62e42fefp-1, 0x1.473de6af278edp-34};
inline constexpr std::array half_pi_parts{0x1.921fb544p+0, 0x1.0b4611a6p-34, 0x1.3198a2ep-69,
                                          0x1.b839a252049c1p-104};

/// Adding it rounds a number to a whole one, which the sum holds in its lowest bits.
inline constexpr double rounder = 0x1.8p52;

inline std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }
inline double from_bits(std::uint64_t bits) { return std::bit_cast<double>(bits); }
inline double nearest_whole(double value) { return (value + rounder) - rounder; }
inline double two_to_the(double whole) { return from_bits(bits_of(whole + (rounder + 1023)) << 52); }

/// 1/first!, sign/(first + step)!, 1/(first + 2 step)!, ...
template <std::size_t Count>
constexpr std::array<double, Count> taylor_coefficients(int first, int step, double sign) {
  std::array<double, Count> coefficients{};
  double factorial = 1;
  int order = 1;
  for (std::size_t i = 0; i < Count; ++i) {
    while (order < first + static_cast<int>(i) * step) factorial *= ++order;
    coefficients[i] = (i % 2 == 0 ? 1 : sign) / factorial;
  }
  return coefficients;
}

/// c[0] + c[1] x + ..., summed in pairs (Estrin's scheme) so that few operations wait for each other.
template <std::size_t Count>
double polynomial(const std::array<double, Count>& c, double x) {
  if constexpr (Count == 1) {
    return c[0];
  } else {
    std::array<double, (Count + 1) / 2> pairs;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Count / 2; ++i) pairs[i] = c[2 * i] + c[2 * i + 1] * x;
    if constexpr (Count % 2 == 1) pairs.back() = c.back();
    return polynomial(pairs, x * x);
  }
}

/// e^x = 2^k (1 + fraction)
struct Exponential {
  double k;
  double fraction;
};

/// Of x + tail, for a tail far below 1.
inline Exponential split_exponential(double x, double tail = 0) {
  constexpr auto series = taylor_coefficients<12>(2, 1, 1);
  const double k = nearest_whole(x * std::numbers::log2e);
  const double r = (x - k * ln2_parts[0]) - (k * ln2_parts[1] - tail);
  return {k, r + r * r * polynomial(series, r)};
}

inline double exponential(double x, double tail = 0) {
  // Underflow is slow on some processors, so the far tails of a Gaussian are not computed.
  const bool vanishes = x < -746;
  const auto [k, fraction] = split_exponential(vanishes ? 0 : (x > 710 ? 710 : x), tail);
  // 2^k may lie outside the range of doubles while its halves do not.
  const double half = nearest_whole(0.5 * k);
  const double result = (1 + fraction) * two_to_the(half) * two_to_the(k - half);
  return vanishes ? 0 : result;
}

/// x = 2^k (1 + f) with 1 + f within a factor sqrt(2) of 1, and log(1 + f) = f - shortfall.
struct Logarithm {
  double k;
  double f;
  double shortfall;
};

/// log(1 + f) = 2 artanh(s), with s = f / (2 + f).
inline Logarithm split_logarithm(double x) {
  constexpr std::array series{2. / 3,  2. / 5,  2. / 7,  2. / 9,  2. / 11,
                              2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21};
  const std::uint64_t biased_k = (bits_of(x) + bits_of(1) - bits_of(std::numbers::sqrt2 / 2)) >> 52;
  const double k = from_bits(bits_of(rounder) + biased_k) - (rounder + 1023);
  const double f = from_bits(bits_of(x) - (biased_k << 52) + bits_of(1)) - 1;
  const double s = f / (2 + f);
  return {k, f, s * (f - s * s * polynomial(series, s * s))};
}

/// The leading 26 bits: the product of two such numbers is exact.
inline double upper_half(double x) { return from_bits(bits_of(x) >> 27 << 27); }

/// sin(x + quarter_turns pi/2), from x = k pi/2 + r with |r| <= pi/4.
inline double turned_sine(double x, std::uint64_t quarter_turns) {
  constexpr auto sine_series = taylor_coefficients<8>(3, 2, -1);
  constexpr auto cosine_series = taylor_coefficients<7>(4, 2, -1);
  const double rounded = x * (2 * std::numbers::inv_pi) + rounder;
  const double k = rounded - rounder;
  const double r =
      x - k * half_pi_parts[0] - k * half_pi_parts[1] - k * half_pi_parts[2] - k * half_pi_parts[3];
  const double square = r * r;
  const double sine = r - r * square * polynomial(sine_series, square);
  const double cosine = 1 - square * (0.5 - square * polynomial(cosine_series, square));
  const std::uint64_t quadrant = bits_of(rounded) + quarter_turns;
  const std::uint64_t if_odd = 0 - (quadrant & 1);
  return from_bits(((bits_of(cosine) & if_odd) | (bits_of(sine) & ~if_odd)) ^ ((quadrant & 2) << 62));
}

}  // namespace elementary

/// Each function's `value` holds where it `covers` its argument, and the C library's serves elsewhere.
struct Exp {
  static bool covers(double) { return true; }
  static double elsewhere(double x) { return std::exp(x); }
  static double value(double x) { return elementary::exponential(x); }
};

struct Tanh {
  static bool covers(double) { return true; }
  static double elsewhere(double x) { return std::tanh(x); }
  /// tanh x = m / (m + 2), with m = e^(2x) - 1.
  static double value(double x) {
    const auto [k, fraction] = elementary::split_exponential(std::abs(x) > 20 ? 40 : 2 * std::abs(x));
    const double scale = elementary::two_to_the(k);
    const double m = scale * fraction + (scale - 1);
    return std::copysign(m / (m + 2), x);
  }
};

struct Log {
  static bool covers(double x) {
    return x >= std::numeric_limits<double>::min() && x <= std::numeric_limits<double>::max();
  }
  static double elsewhere(double x) { return std::log(x); }
  static double value(double x) {
    using namespace elementary;
    const auto [k, f, shortfall] = split_logarithm(x);
    return k * ln2_parts[0] + ((f - shortfall) + k * ln2_parts[1]);
  }
};

/// a^b = exp(b log a), for a b that is not whole. b multiplies the error of log a, so that is kept as the sum
/// of two doubles, and b must be small.
struct Power {
  static bool covers(double a, double b) { return (a == 0 || Log::covers(a)) && std::abs(b) <= 4; }
  static double value(double a, double b) {
    using namespace elementary;
    const auto [k, f, shortfall] = split_logarithm(a);
    const double log_head = upper_half(k * ln2_parts[0] + (f - shortfall));
    const double log_tail = ((k * ln2_parts[0] - log_head) + f - shortfall) + k * ln2_parts[1];
    const double b_head = upper_half(b);
    const double result = exponential(b_head * log_head, (b - b_head) * log_head + b * log_tail);
    const double of_zero = b > 0 ? 0 : std::numeric_limits<double>::infinity();
    return a == 0 ? of_zero : result;
  }
};

struct Sin {
  static bool covers(double x) { return std::abs(x) < 1e6; }
  static double elsewhere(double x) { return std::sin(x); }
  static double value(double x) { return elementary::turned_sine(x, 0); }
};

struct Cos {
  static bool covers(double x) { return Sin::covers(x); }
  static double elsewhere(double x) { return std::cos(x); }
  static double value(double x) { return elementary::turned_sine(x, 1); }
};

template <class Function>
double anywhere(double x) {
  return Function::covers(x) ? Function::value(x) : Function::elsewhere(x);
}

}  // namespace halopde::algebra
