// halopde analyze: von Neumann analysis of a case's own scheme.
#pragma once

#include "case/case.hpp"
#include "studies/findings.hpp"

namespace halopde {

/// With the coefficients frozen at the cell that limits the step most. Rank-local.
Findings analyze_case(const Case& source);

}  // namespace halopde
