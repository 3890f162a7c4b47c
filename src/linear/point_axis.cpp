// Positions and widths of cells and of the volumes around nodes.
#include "linear/point_axis.hpp"

namespace halopde::linear {

PointAxis::PointAxis(const Grid& grid, const StarOperator& star, int axis)
    : axis_(&grid.axes[axis]), on_nodes_(axis < grid.dimension && star.staggering[axis] == Location::node) {
  const bool has_end_nodes = on_nodes_ && !periodic();
  for (int end = 0; end < 2; ++end) {
    held_[end] = has_end_nodes && star.walls[Side{axis, end}.number()].transfer == Wall::fixed;
  }
  first_ = held_[0] ? 1 : 0;
  end_ = axis_->cells + (has_end_nodes && !held_[1] ? 1 : 0);
}

double PointAxis::node(Int i) const {
  return axis_->stretch ? (axis_->node(i) - axis_->lower) / spacing() : static_cast<double>(i);
}

double PointAxis::edge(Int i) const {
  if (!on_nodes_) return node(i);
  if (!periodic() && i <= 0) return side(0);
  if (!periodic() && i > axis_->cells) return side(1);
  return centre(i - 1);
}

PointAxes point_axes(const Grid& grid, const StarOperator& star) {
  return {PointAxis(grid, star, 0), PointAxis(grid, star, 1), PointAxis(grid, star, 2)};
}

double wall_conductance(double transfer, double distance, double diffusivity) {
  if (transfer == 0 || distance == 0) return transfer;
  return diffusivity == 0 ? 0 : 1 / (1 / transfer + distance / diffusivity);
}

}  // namespace halopde::linear
