// The operations that formulas consist of: how each is written, and its value.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string_view>

namespace halopde {
struct Series;
}

namespace halopde::algebra {

// clang-format off
enum class Operation {
  constant, variable, series, series_slope,
  logical_or, logical_and, less, less_equal, greater, greater_equal, equal, not_equal,
  add, subtract, multiply, divide, negate, logical_not, power,
  sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, log, log10, sqrt,
  abs, sign, min, max, floor, mod, erf, erfc, choose, weighted,
};
// clang-format on

/// How tightly an operation holds its operands, loosest first.
enum class Binding { either, both, comparison, sum, product, prefix, power, call };

struct Notation {
  Operation operation;
  std::string_view name;
  std::size_t arity;
  Binding binding = Binding::call;
  /// Its value is discontinuous in its operands.
  bool jumps = false;
};

std::span<const Notation> notations();
const Notation& notation_of(Operation operation);

/// The value of any operation but a constant or a variable. `series` is null unless it looks one up.
double value_of(Operation operation, const std::array<double, 3>& operands, const Series* series);

}  // namespace halopde::algebra
