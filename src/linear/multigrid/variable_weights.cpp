// Variable operators: the finest conductances come from the star, and each coarse face sums those it covers.
#include <cmath>
#include <utility>

#include "linear/multigrid/weights.hpp"

// On the way down, a level's diagonal holds only the shift's share, and its rhs holds the leak: the
// conductance to held points. A leak is a link, and weakens like one as the distances grow.

namespace halopde::linear {
namespace {

void allocate_variable_weights(Level& level) {
  const auto allocate = [&](SplitArray& array, const Box& box, int dimension) {
    level.storage == Storage::variable ? array.clear() : void(array = SplitArray(box, dimension));
  };
  for (int axis = 0; axis < level.dimension; ++axis) allocate(level.faces[axis], level.box, level.dimension);
  for (int axis = level.dimension; axis < 3; ++axis)
    allocate(level.faces[axis], {{}, {level.box.size(0), 1, 1}}, 1);
  allocate(level.diagonal, level.box, level.dimension);
  allocate(level.steps, level.box, level.dimension);
  level.rhs.clear();
  level.storage = Storage::variable;
}

/// Keeps in `links` those to unknowns and walls, and adds those to held points to `leaks`.
void separate_leaks(const DiscreteStar& star, const Side& side, Index index, std::vector<double>& links,
                    std::vector<double>& leaks) {
  const Field& active = *star.definition().active;
  for (std::size_t i = 0; i < links.size(); ++i, ++index[0]) {
    if (star.ends_at(side, index[side.axis]) || active[shifted(index, side.axis, side.outward())] != 0)
      continue;
    leaks[i] += std::exchange(links[i], 0);
  }
}

void set_finest_weights(const DiscreteStar& star, double unit, Level& level) {
  const Box& box = level.box;
  const StarOperator& definition = star.definition();
  const std::vector<Side> sides = star.domain().grid().sides();
  std::vector<double> volumes = star.row_buffer();
  std::vector<double> row = star.row_buffer();
  std::vector<double> leaks = star.row_buffer();
  for_each_row(box, [&](Int j, Int k) {
    const Index first{box.lower[0], j, k};
    star.volume_row(j, k, volumes.data());
    const double per_unit = 1 / unit;
    for (double& volume : volumes) volume *= per_unit;
    for (Int i = 0; i < box.size(0); ++i) {
      row[i] = std::max(0.0, definition.shift.at(shifted(first, 0, i))) * volumes[i];
    }
    level.diagonal.split(row.data(), j, k);

    std::fill(leaks.begin(), leaks.end(), 0);
    for (const Side& side : sides) {
      const bool is_last = side.axis == 0 || first[side.axis] == box.upper[side.axis] - 1;
      if (side.end == 1 && !is_last && definition.active == nullptr) continue;
      star.link_row(side, j, k, row.data());
      for (std::size_t i = 0; i < row.size(); ++i) row[i] *= volumes[i];
      if (definition.active != nullptr) separate_leaks(star, side, first, row, leaks);
      SplitArray& faces = level.faces[side.axis];
      const Index face = shifted(first, side.axis, side.end);
      if (side.axis == 0 && side.end == 1) {
        faces[{box.upper[0], j, k}] = static_cast<float>(row.back());
      } else if (side.end == 0 || is_last) {
        faces.split(row.data(), face[1], face[2]);
      }
    }
    if (definition.active != nullptr) level.rhs.split(leaks.data(), j, k);
  });
}

/// Calls visit(a point's index, its parent's), for the points of `points`.
template <class Visit>
void for_each_child(const Level& level, const Level& coarse, const Box& points, const Visit& visit) {
  const auto parent = [&](int axis, Int i) {
    return coarse.box.lower[axis] + level.transfer[axis].parent(i - level.box.lower[axis]);
  };
  for_each_row(points, [&](Int j, Int k) {
    Index above{0, parent(1, j), parent(2, k)};
    for (Int i = points.lower[0]; i < points.upper[0]; ++i) {
      above[0] = parent(0, i);
      visit(Index{i, j, k}, above);
    }
  });
}

/// The coarse faces between points: their conductance falls as the distance across them grows.
void coarsen_inner_faces(const Level& level, int axis, Level& coarse) {
  const AxisTransfer& transfer = level.transfer[axis];
  std::vector<float> ratios(level.box.size(axis));
  for (Int parent = 1; parent < coarse.box.size(axis); ++parent) {
    const Int child = transfer.first_child(parent);
    ratios[child] =
        static_cast<float>(level.geometry[axis].distance(child) / coarse.geometry[axis].distance(parent));
  }
  const SplitArray& faces = level.faces[axis];
  SplitArray& coarse_faces = coarse.faces[axis];
  for_each_child(level, coarse, level.box, [&](const Index& child, const Index& parent) {
    coarse_faces[parent] += ratios[child[axis] - level.box.lower[axis]] * faces[child];
  });
}

/// The faces at one end of the piece. At a wall, the medium between the child and its parent comes in series.
void coarsen_end_faces(const Level& level, const Side& side, Level& coarse) {
  const int axis = side.axis;
  const AxisGeometry& geometry = level.geometry[axis];
  const Int face = side.end * geometry.size();
  const double distance = geometry.distance(face);
  const double coarse_distance = coarse.geometry[axis].distance(side.end * coarse.box.size(axis));
  const SplitArray& faces = level.faces[axis];
  const Int last = level.box.lower[axis] + face - side.end;
  for_each_child(level, coarse, level.box.with(axis, last, last + 1),
                 [&](const Index& child, const Index& parent) {
                   double conductance = faces[shifted(child, axis, side.end)];
                   if (!geometry.walls[side.end]) {
                     conductance *= distance / coarse_distance;
                   } else if (coarse_distance > distance) {
                     const double medium =
                         faces[shifted(child, axis, 1 - side.end)] * geometry.distance(face - side.outward());
                     if (medium > 0)
                       conductance = wall_conductance(conductance, coarse_distance - distance, medium);
                   }
                   coarse.faces[axis][shifted(parent, axis, side.end)] += static_cast<float>(conductance);
                 });
}

void coarsen_weights(const Level& level, Level& coarse) {
  double halved = 0;
  for (int axis = 0; axis < level.dimension; ++axis) {
    coarsen_inner_faces(level, axis, coarse);
    for (int end = 0; end < 2; ++end) coarsen_end_faces(level, {axis, end}, coarse);
    halved += level.transfer[axis].halved ? 1 : 0;
  }
  const auto weakening = static_cast<float>(std::exp2(-halved / level.dimension));
  for_each_child(level, coarse, level.box, [&](const Index& child, const Index& parent) {
    coarse.diagonal[parent] += level.diagonal[child];
    coarse.rhs[parent] += weakening * level.rhs[child];
  });
}

void merge_weights(Level& level, Level* merged) {
  const bool leads = merged != nullptr;
  for (int axis = 0; axis < level.dimension; ++axis) {
    level.links.gather(level.faces[axis], leads ? &merged->faces[axis] : nullptr, shifted({}, axis, 1));
  }
  level.links.gather(level.diagonal, leads ? &merged->diagonal : nullptr);
  level.links.gather(level.rhs, leads ? &merged->rhs : nullptr);
}

void complete_diagonal(const PointAxes& axes, Level& level) {
  const SplitArray& layout = level.rhs;
  for (int axis = 0; axis < level.dimension; ++axis) {
    if (axes[axis].periodic() && level.box.size(axis) == 1) level.faces[axis].clear();  // links to itself
  }
  for_each_row(level.box, [&](Int j, Int k) {
    for (Int parity = 0; parity < 2; ++parity) {
      const Int half = layout.half(parity);
      const Int count = (level.box.size(0) + 1 - parity) / 2;
      float* diagonal = level.diagonal.row(j, k) + half;
      const float* leaks = level.rhs.row(j, k) + half;
      for (Int m = 0; m < count; ++m) diagonal[m] += leaks[m];
      for (int axis = 0; axis < level.dimension; ++axis) {
        const float* row = level.faces[axis].row(j, k);
        const float* upper = row + (axis == 0 ? layout.neighbours(parity) + 1 : half + layout.stride(axis));
        for (Int m = 0; m < count; ++m) diagonal[m] += row[half + m] + upper[m];
      }
    }
  });
}

}  // namespace

void set_variable_weights(const DiscreteStar& star, double unit, std::vector<Level>& levels) {
  for (Level& level : levels) allocate_variable_weights(level);
  set_finest_weights(star, unit, levels.front());
  for (std::size_t number = 0; number < levels.size(); ++number) {
    Level& level = levels[number];
    Level* next = number + 1 < levels.size() ? &levels[number + 1] : nullptr;
    if (level.descent == Descent::merge) merge_weights(level, next);
    if (level.descent == Descent::coarsen) coarsen_weights(level, *next);
    if (level.descent != Descent::merge) complete_diagonal(star.axes(), level);
  }
}

}  // namespace halopde::linear
