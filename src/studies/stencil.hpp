// halopde stencil: finite-difference weights, with their order and leading error.
#pragma once

#include <string>

#include "studies/findings.hpp"

namespace halopde {

/// `points` is a comma-separated list of decimals, fractions or constant formulas, in units of the spacing.
Findings describe_stencil(int derivative, const std::string& points);

}  // namespace halopde
