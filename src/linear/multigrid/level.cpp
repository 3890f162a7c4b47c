// The kernels of multigrid: red-black relaxation, restriction of the residual, and interpolation.
#include "linear/multigrid/level.hpp"

#include "core/simd.hpp"

namespace halopde::linear {
namespace {

/// The errors at the points of one half of a row, and around them.
struct HalfRow {
  float* own;
  const float* beside;  // [m] and [m + 1] are the neighbours along x of own[m]
  const float* rhs;
  Int dy;
  Int dz;

  HalfRow(Level& level, Int j, Int k, Int parity)
      : own(level.error.row(j, k) + level.error.half(parity)),
        beside(level.error.row(j, k) + level.error.neighbours(parity)),
        rhs(level.rhs.row(j, k) + level.rhs.half(parity)),
        dy(level.error.stride(1)),
        dz(level.error.stride(2)) {}
};

// The weights of one half of a row, in each Storage. `inflow` is rhs + sum of conductance e[neighbour], added
// up in short chains, since their latency is what limits a sweep.

struct SeparableHalf {
  const float *west, *east, *width, *diagonal, *steps;
  float area, south, north, below, above;

  SeparableHalf(const Level& level, Int j, Int k, Int parity) {
    const SeparableWeights& weights = level.separable;
    const Int half = level.error.half(parity);
    j -= level.box.lower[1];
    k -= level.box.lower[2];
    west = weights.x_faces.row(0, 0) + half;
    east = weights.x_faces.row(0, 0) + level.error.neighbours(parity) + 1;
    width = weights.x_widths.row(0, 0) + half;
    diagonal = level.diagonal.row(weights.kinds[1][j], weights.kinds[2][k]) + half;
    steps = level.steps.row(weights.kinds[1][j], weights.kinds[2][k]) + half;
    area = weights.widths[1][j] * weights.widths[2][k];
    south = weights.faces[1][j] * weights.widths[2][k];
    north = weights.faces[1][j + 1] * weights.widths[2][k];
    below = weights.faces[2][k] * weights.widths[1][j];
    above = weights.faces[2][k + 1] * weights.widths[1][j];
  }
  float inflow(const HalfRow& e, Int m) const {
    const float along_y = south * e.own[m - e.dy] + north * e.own[m + e.dy];
    const float along_z = below * e.own[m - e.dz] + above * e.own[m + e.dz];
    return e.rhs[m] + area * (west[m] * e.beside[m] + east[m] * e.beside[m + 1]) +
           width[m] * (along_y + along_z);
  }
};

/// A wall's face differs from the others, but the error past it is 0.
struct UniformHalf : SeparableHalf {
  float link;

  UniformHalf(const Level& level, Int j, Int k, Int parity)
      : SeparableHalf(level, j, k, parity), link(area * level.separable.faces[0][1]) {
    for (float* weight : {&south, &north, &below, &above}) *weight *= width[0];
  }
  float inflow(const HalfRow& e, Int m) const {
    return (e.rhs[m] + south * e.own[m - e.dy] + north * e.own[m + e.dy]) +
           (below * e.own[m - e.dz] + above * e.own[m + e.dz] + link * (e.beside[m] + e.beside[m + 1]));
  }
};

struct VariableHalf {
  const float *west, *east, *south, *north, *below, *above, *diagonal, *steps;

  VariableHalf(const Level& level, Int j, Int k, Int parity) {
    const Int half = level.error.half(parity);
    const auto faces = [&](int axis) {  // one row of zeros stands in for an axis that the grid lacks
      return axis < level.dimension ? level.faces[axis].row(j, k) : level.faces[axis].row(0, 0);
    };
    west = faces(0) + half;
    east = faces(0) + level.error.neighbours(parity) + 1;
    south = faces(1) + half;
    north = south + level.error.stride(1);
    below = faces(2) + half;
    above = below + level.error.stride(2);
    diagonal = level.diagonal.row(j, k) + half;
    steps = level.steps.row(j, k) + half;
  }
  float inflow(const HalfRow& e, Int m) const {
    return (e.rhs[m] + west[m] * e.beside[m] + east[m] * e.beside[m + 1]) +
           (south[m] * e.own[m - e.dy] + north[m] * e.own[m + e.dy]) +
           (below[m] * e.own[m - e.dz] + above[m] * e.own[m + e.dz]);
  }
};

template <class Half, class Visit>
void visit_rows(const Level& level, const Box& rows, const Visit& visit) {
  vectorised([&] {
    for_each_row(rows,
                 [&](Int j, Int k) { visit(j, k, [&](Int parity) { return Half(level, j, k, parity); }); });
  });
}

/// Calls visit(j, k, weights_of), where weights_of(parity) gives the weights of that half of the row.
template <class Visit>
void for_each_weighted_row(const Level& level, const Box& rows, const Visit& visit) {
  switch (level.storage) {
    case Storage::uniform: return visit_rows<UniformHalf>(level, rows, visit);
    case Storage::separable: return visit_rows<SeparableHalf>(level, rows, visit);
    case Storage::variable: return visit_rows<VariableHalf>(level, rows, visit);
  }
}

Int parity_of(const Level& level, Int colour, Int j, Int k) {
  return (colour + level.box.lower[0] + j + k) & 1;
}

/// Restores the ghost that a loop over the padding has overwritten, and wraps a periodic row.
void close_row(const Level& level, float* row) {
  const SplitArray& layout = level.error;
  const Int count = level.box.size(0);
  row[layout.place(count)] = level.links.wraps_rows() ? row[0] : 0;
  if (level.links.wraps_rows()) row[layout.place(-1)] = row[layout.place(count - 1)];
}

/// Adds a row of values to their parents.
void add_to_parents(const Level& level, const float* row, const SplitArray& coarse, float* parents) {
  if (!level.transfer[0].halved) {
    const Int length = coarse.row_length();
#pragma omp simd
    for (Int m = 0; m < length; ++m) parents[m] += row[m];
    return;
  }
  const float* even = row;
  const float* odd = row + level.error.half(1) - level.transfer[0].lead;
  float* odd_parents = parents + coarse.half(1);
  const Int length = std::min(coarse.half_length(), level.error.half_length() / 2);
#pragma omp simd
  for (Int m = 0; m < length; ++m) {
    parents[m] += even[2 * m] + odd[2 * m];
    odd_parents[m] += even[2 * m + 1] + odd[2 * m + 1];
  }
}

/// The coarse error along x at the y and z of row (j, k), in the layout of a coarse row.
void blend_rows(const Level& coarse, const Level& level, Int j, Int k, float* out) {
  const AxisTransfer& y = level.transfer[1];
  const AxisTransfer& z = level.transfer[2];
  j -= level.box.lower[1];
  k -= level.box.lower[2];
  const auto row = [&](Int parent_j, Int parent_k) {
    return coarse.error.row(coarse.box.lower[1] + parent_j, coarse.box.lower[2] + parent_k);
  };
  const float* nearest = row(y.parent(j), z.parent(k));
  const float* along_y = row(y.other_parent(j), z.parent(k));
  const float* along_z = row(y.parent(j), z.other_parent(k));
  const float* along_both = row(y.other_parent(j), z.other_parent(k));
  const std::array shares{y.own[j] * z.own[k], y.other[j] * z.own[k], y.own[j] * z.other[k],
                          y.other[j] * z.other[k]};
  const Int length = coarse.error.row_length();
#pragma omp simd
  for (Int m = 0; m < length; ++m) {
    out[m] =
        shares[0] * nearest[m] + shares[1] * along_y[m] + shares[2] * along_z[m] + shares[3] * along_both[m];
  }
}

/// Adds a row in the coarse layout to `row`, interpolated along x.
void add_from_parents(const float* blend, const SplitArray& coarse, Level& level, float* row) {
  const Int length = level.error.half_length();
  const AxisTransfer& x = level.transfer[0];
  float* parents = level.scratch.data() + level.error.row_length() + SplitArray::vector_length;
  if (x.halved) {  // into their natural order, from the ghost at -1 on
    const float* odd = blend + coarse.half(1);
#pragma omp simd
    for (Int m = 0; m < length / 2; ++m) {
      parents[2 * m] = blend[m];
      parents[2 * m + 1] = odd[m];
    }
    parents[-1] = odd[-1];
    parents[length] = blend[length / 2];
  }
  for (Int parity = 0; parity < 2; ++parity) {
    const Int half = level.error.half(parity);
    const float* nearest = x.halved ? parents + x.parent(parity) : blend + half;
    const float* next = x.halved ? parents + x.other_parent(parity) : blend + half;
    const float* own = level.x_own.row(0, 0) + half;
    const float* other = level.x_other.row(0, 0) + half;
    float* error = row + half;
#pragma omp simd
    for (Int m = 0; m < length; ++m) error[m] += own[m] * nearest[m] + other[m] * next[m];
  }
}

}  // namespace

Level::Level(const Domain& domain, const Hierarchy& hierarchy, std::size_t number)
    : dimension(domain.dimension()),
      descent(hierarchy.levels()[number].descent),
      is_finest(hierarchy.levels()[number].is_finest),
      box(hierarchy.levels()[number].owned(domain.place())),
      links(domain, hierarchy, number),
      rhs(box, dimension),
      error(box, dimension),
      scratch(2 * (error.row_length() + SplitArray::vector_length)) {
  for (int axis = 0; axis < 3; ++axis) {
    const AxisPlan& plan = hierarchy.levels()[number].axes[axis];
    geometry[axis] = hierarchy.geometry(number, axis, box);
    transfer[axis].halved = plan.halved;
    if (plan.halved) transfer[axis].lead = plan.lead[domain.place()[axis] / plan.stride];
  }
}

void relax_from_zero(Level& level, const Box& rows) {
  for_each_weighted_row(level, rows, [&](Int j, Int k, const auto& weights_of) {
    const Int parity = parity_of(level, 0, j, k);
    const auto weights = weights_of(parity);
    const HalfRow e(level, j, k, parity);
    float* other_colour = level.error.row(j, k) + level.error.half(1 - parity);
    const Int length = level.error.half_length();
#pragma omp simd
    for (Int m = 0; m < length; ++m) {
      e.own[m] = weights.steps[m] * e.rhs[m];
      other_colour[m] = 0;
    }
    close_row(level, level.error.row(j, k));
  });
}

void relax(Level& level, Int colour, const Box& rows) {
  for_each_weighted_row(level, rows, [&](Int j, Int k, const auto& weights_of) {
    const Int parity = parity_of(level, colour, j, k);
    const auto weights = weights_of(parity);
    const HalfRow e(level, j, k, parity);
    const Int length = level.error.half_length();
    const float kept = 1 - level.factor;
#pragma omp simd
    for (Int m = 0; m < length; ++m) e.own[m] = weights.steps[m] * weights.inflow(e, m) + kept * e.own[m];
    close_row(level, level.error.row(j, k));
  });
}

void clear_held(Level& level, const Box& rows) {
  for_each_row(rows, [&](Int j, Int k) {
    float* error = level.error.row(j, k);
    const float* steps = level.steps.row(j, k);
    for (Int m = 0; m < level.error.row_length(); ++m) error[m] = steps[m] > 0 ? error[m] : 0;
    close_row(level, error);
  });
}

void restrict_residual(Level& level, Level& coarse, const Box& rows) {
  for_each_weighted_row(level, rows, [&](Int j, Int k, const auto& weights_of) {
    float* residuals = level.scratch.data();
    const Int length = level.error.half_length();
    for (Int parity = 0; parity < 2; ++parity) {
      const auto weights = weights_of(parity);
      const HalfRow e(level, j, k, parity);
      float* half = residuals + level.error.half(parity);
#pragma omp simd
      for (Int m = 0; m < length; ++m) half[m] = weights.inflow(e, m) - weights.diagonal[m] * e.own[m];
    }
    const Int count = level.box.size(0);  // the padding has seen the ghost past the last point
    for (Int i = count; i < std::min(count + 2, 2 * length); ++i) residuals[level.error.place(i)] = 0;
    const Int parent_j = coarse.box.lower[1] + level.transfer[1].parent(j - level.box.lower[1]);
    const Int parent_k = coarse.box.lower[2] + level.transfer[2].parent(k - level.box.lower[2]);
    add_to_parents(level, residuals, coarse.rhs, coarse.rhs.row(parent_j, parent_k));
  });
}

void add_interpolated(const Level& coarse, Level& level, const Box& rows) {
  vectorised([&] {
    for_each_row(rows, [&](Int j, Int k) {
      float* blend = level.scratch.data();
      blend_rows(coarse, level, j, k, blend);
      add_from_parents(blend, coarse.error, level, level.error.row(j, k));
      close_row(level, level.error.row(j, k));
    });
  });
  std::fill_n(level.scratch.begin(), level.error.row_length(), 0.0F);  // restriction reads its gaps
}

}  // namespace halopde::linear
