// Text to Formula.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/text.hpp"
#include "formula/formula.hpp"

namespace halopde {

/// A measured series, interpolated linearly. Outside it the value is NaN, or the nearest end's if `hold`.
struct Series {
  std::string name;
  std::vector<double> x;  // strictly increasing
  std::vector<double> y;
  bool hold = false;
};

/// The names that a formula may use beside the variables and the built-in functions.
struct Scope {
  Names parameter_names{};
  /// The formula of one of `parameter_names`. It may throw, as for a circular definition.
  std::function<Formula(const std::string&)> parameter{};
  std::map<std::string, std::shared_ptr<const Series>> series{};
};

/// Accepts every Variable that no parameter of the same name hides; the caller checks which are used.
/// Throws an input error at `origin`.
Formula parse_formula(std::string_view text, const Scope& scope = {}, const Origin& origin = {});

}  // namespace halopde
