// halopde check: validates a case and plans its run.
#pragma once

#include <optional>

#include "case/case.hpp"
#include "studies/findings.hpp"

namespace halopde {

/// For that many ranks; by default those of grid.ranks, or `present`. Allocates no field. Rank-local.
Findings check_case(const Case& source, std::optional<int> ranks, int present = 1);

}  // namespace halopde
