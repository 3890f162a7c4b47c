// Compares a solution with the one on the next finer grid, with no rank holding a whole field.
#pragma once

#include "grid/measure.hpp"

namespace halopde::studies {

/// The partition of `fine` in which each rank covers what it covers in `coarse`. The fine grid has the same
/// cells, or twice as many on every axis.
Partition nested_partition(const Domain& coarse, const Grid& fine);

/// One field of one level of a study.
struct LevelField {
  const Domain& domain;
  const Field& field;
};

/// The norms of coarse less fine at the coarse points, where the fine field is interpolated with an error of
/// that even `order`. The fine domain has the nested partition. Collective.
Norms difference_norms(const LevelField& coarse, const LevelField& fine, int order);

}  // namespace halopde::studies
