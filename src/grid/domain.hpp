// The grid shared among ranks: each owns one box.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/communicator.hpp"
#include "grid/grid.hpp"

namespace halopde {

using RankCounts = std::array<int, 3>;

/// The ranks per axis whose pieces have the least surface and at least `least_width` cells on each cut axis.
/// Of equal choices it cuts z, then y: rows along x stay long.
std::optional<RankCounts> least_surface_split(const Grid& grid, int ranks, Int least_width);

/// Piece p of an axis holds the cells from cuts[axis][p] up to cuts[axis][p + 1].
struct Partition {
  std::array<std::vector<Int>, 3> cuts;

  /// Pieces that differ by one cell at most.
  static Partition even(const Grid& grid, const RankCounts& counts);
  RankCounts counts() const;
  Box cells_of(const RankCounts& place) const;
};

/// Ranks are numbered x fastest, as PETSc's DMDA numbers them.
class Domain {
 public:
  Domain(Grid grid, Partition partition, Communicator ranks);
  /// Split evenly with the least surface.
  Domain(const Grid& grid, const Communicator& ranks);

  const Grid& grid() const { return grid_; }
  int dimension() const { return grid_.dimension; }
  const Communicator& ranks() const { return ranks_; }
  const Partition& partition() const { return partition_; }
  /// This rank's piece number on each axis.
  const RankCounts& place() const { return place_; }

  /// A rank owns its cells and their lower nodes; the last rank of an axis also owns the last node.
  Box owned(const Staggering& staggering = at_cells) const { return owned_at(place_, staggering); }
  Box owned_at(const RankCounts& place, const Staggering& staggering) const;
  /// True if this rank's piece ends at that side of the grid, and the axis is not periodic.
  bool touches(const Side& side) const;
  /// The rank that many pieces away, wrapping on periodic axes, or MPI_PROC_NULL.
  int neighbour(const RankCounts& offset) const;

 private:
  Grid grid_;
  Partition partition_;
  Communicator ranks_;
  RankCounts place_{};
};

}  // namespace halopde
