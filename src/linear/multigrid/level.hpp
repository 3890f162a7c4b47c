// One level of multigrid on one rank: its equation, and the passes of a cycle over it.
#pragma once

#include <vector>

#include "linear/multigrid/level_links.hpp"

namespace halopde::linear {

/// How a level keeps its conductances. `uniform` is separable, with all points along x alike.
enum class Storage { uniform, separable, variable };

/// The conductances of a constant operator: products of one factor for each axis.
struct SeparableWeights {
  /// Along each axis, the conductance per area of each point's lower face, and of the last one's upper face.
  std::array<std::vector<float>, 3> faces{};
  std::array<std::vector<float>, 3> widths{};
  /// Along x again, as rows.
  SplitArray x_faces{};
  SplitArray x_widths{};
  /// Rows that are alike share their diagonal. Along y and z, the index there of each row.
  std::array<std::vector<Int>, 3> kinds{};
};

/// How the points of a level along one axis take their values from those of the next level.
struct AxisTransfer {
  bool halved = false;
  Int lead = 0;
  /// The shares of each point's parent, and of the parent's neighbour on the point's side.
  std::vector<float> own{};
  std::vector<float> other{};

  /// These count from the first point of the rank's piece.
  Int parent(Int i) const { return halved ? (i + lead) / 2 : i; }
  Int first_child(Int parent) const { return halved ? std::max<Int>(0, 2 * parent - lead) : parent; }
  Int other_parent(Int i) const { return halved ? parent(i) - 1 + 2 * ((i + lead) % 2) : i; }
};

/// diagonal e - sum over faces of conductance e[neighbour] = rhs, where e is 0 past a wall.
/// The equation is that of a whole control volume, so that residuals add up to the coarser level's rhs.
struct Level {
  Level(const Domain& domain, const Hierarchy& hierarchy, std::size_t number);

  int dimension;
  Descent descent;
  bool is_finest;
  Box box;
  std::array<AxisGeometry, 3> geometry{};
  std::array<AxisTransfer, 3> transfer{};
  /// Along x again, as rows.
  SplitArray x_own{};
  SplitArray x_other{};
  LevelLinks links;

  SplitArray rhs;
  SplitArray error;
  Storage storage = Storage::uniform;
  SeparableWeights separable{};
  /// If variable: the conductance of each point's lower face. The upper ghosts hold the last faces.
  std::array<SplitArray, 3> faces{};
  SplitArray diagonal{};
  /// The factor of over-relaxation, and that over the diagonal: 0 at a point that is held.
  float factor = 1;
  SplitArray steps{};
  /// For two rows.
  std::vector<float> scratch{};
};

// The passes, over some rows. Colour 0 is that of the points with even i + j + k.

/// Relaxes colour 0 from an error of zero.
void relax_from_zero(Level& level, const Box& rows);
void relax(Level& level, Int colour, const Box& rows);
/// Zeroes the error at the held points of a variable level, where interpolation has left some.
void clear_held(Level& level, const Box& rows);
/// Adds the residuals to the rhs of their parents.
void restrict_residual(Level& level, Level& coarse, const Box& rows);
/// Adds the coarse error, interpolated. Its ghosts must be filled, with edges and corners.
void add_interpolated(const Level& coarse, Level& level, const Box& rows);

}  // namespace halopde::linear
