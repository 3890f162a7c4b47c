// The table of operations, and their values one at a time.
#include "formula/operation.hpp"

#include "formula/arithmetic.hpp"
#include "formula/elementary.hpp"
#include "formula/series.hpp"

namespace halopde::algebra {
namespace {

/// In the order of Operation.
constexpr Notation all_notations[] = {
    {Operation::constant, "", 0},
    {Operation::variable, "", 0},
    {Operation::series, "", 1},
    {Operation::series_slope, "", 1, Binding::call, true},
    {Operation::logical_or, "||", 2, Binding::either, true},
    {Operation::logical_and, "&&", 2, Binding::both, true},
    {Operation::less, "<", 2, Binding::comparison, true},
    {Operation::less_equal, "<=", 2, Binding::comparison, true},
    {Operation::greater, ">", 2, Binding::comparison, true},
    {Operation::greater_equal, ">=", 2, Binding::comparison, true},
    {Operation::equal, "==", 2, Binding::comparison, true},
    {Operation::not_equal, "!=", 2, Binding::comparison, true},
    {Operation::add, "+", 2, Binding::sum},
    {Operation::subtract, "-", 2, Binding::sum},
    {Operation::multiply, "*", 2, Binding::product},
    {Operation::divide, "/", 2, Binding::product},
    {Operation::negate, "-", 1, Binding::prefix},
    {Operation::logical_not, "!", 1, Binding::prefix, true},
    {Operation::power, "^", 2, Binding::power},
    {Operation::sin, "sin", 1},
    {Operation::cos, "cos", 1},
    {Operation::tan, "tan", 1},
    {Operation::asin, "asin", 1},
    {Operation::acos, "acos", 1},
    {Operation::atan, "atan", 1},
    {Operation::atan2, "atan2", 2},
    {Operation::sinh, "sinh", 1},
    {Operation::cosh, "cosh", 1},
    {Operation::tanh, "tanh", 1},
    {Operation::exp, "exp", 1},
    {Operation::log, "log", 1},
    {Operation::log10, "log10", 1},
    {Operation::sqrt, "sqrt", 1},
    {Operation::abs, "abs", 1},
    {Operation::sign, "sign", 1, Binding::call, true},
    {Operation::min, "min", 2},
    {Operation::max, "max", 2},
    {Operation::floor, "floor", 1, Binding::call, true},
    {Operation::mod, "mod", 2, Binding::call, true},
    {Operation::erf, "erf", 1},
    {Operation::erfc, "erfc", 1},
    {Operation::choose, "if", 3, Binding::call, true},
    {Operation::weighted, "weighted", 2},
};

constexpr bool notations_are_in_order() {
  int number = 0;
  for (const Notation& notation : all_notations) {
    if (static_cast<int>(notation.operation) != number++) return false;
  }
  return true;
}
static_assert(notations_are_in_order());

}  // namespace

std::span<const Notation> notations() { return all_notations; }

const Notation& notation_of(Operation operation) { return all_notations[static_cast<int>(operation)]; }

double value_of(Operation operation, const std::array<double, 3>& operands, const Series* series) {
  const auto [a, b, c] = operands;
  switch (operation) {
    case Operation::constant:
    case Operation::variable: break;
    case Operation::series: return series->value(a);
    case Operation::series_slope: return series->slope(a);
    case Operation::logical_or: return either(a, b);
    case Operation::logical_and: return both(a, b);
    case Operation::less: return compared(a < b, a, b);
    case Operation::less_equal: return compared(a <= b, a, b);
    case Operation::greater: return compared(a > b, a, b);
    case Operation::greater_equal: return compared(a >= b, a, b);
    case Operation::equal: return compared(a == b, a, b);
    case Operation::not_equal: return compared(a != b, a, b);
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::negate: return -a;
    case Operation::logical_not: return chosen(a, 0, 1);
    case Operation::power: return raised(a, b);
    case Operation::sin: return anywhere<Sin>(a);
    case Operation::cos: return anywhere<Cos>(a);
    case Operation::tan: return std::tan(a);
    case Operation::asin: return std::asin(a);
    case Operation::acos: return std::acos(a);
    case Operation::atan: return std::atan(a);
    case Operation::atan2: return std::atan2(a, b);
    case Operation::sinh: return std::sinh(a);
    case Operation::cosh: return std::cosh(a);
    case Operation::tanh: return anywhere<Tanh>(a);
    case Operation::exp: return anywhere<Exp>(a);
    case Operation::log: return anywhere<Log>(a);
    case Operation::log10: return std::log10(a);
    case Operation::sqrt: return std::sqrt(a);
    case Operation::abs: return std::abs(a);
    case Operation::sign: return sign_of(a);
    case Operation::min: return least(a, b);
    case Operation::max: return greatest(a, b);
    case Operation::floor: return std::floor(a);
    case Operation::mod: return modulo(a, b);
    case Operation::erf: return std::erf(a);
    case Operation::erfc: return std::erfc(a);
    case Operation::choose: return chosen(a, b, c);
    case Operation::weighted: return weighted(a, b);
  }
  return undefined;
}

}  // namespace halopde::algebra
