// The kernels of both forms of the wave equation, for every dimension and order.
//
// In cache they are bound by their loads. So a bundle of rows that are neighbours along the last axis is
// updated together, and shares them. A point sees the same operations however it is bundled.
#include "models/wave/stencil.hpp"

#include <cmath>

#include "core/simd.hpp"

namespace halopde::wave {
namespace {

using propagation::Laplacian;
using Weights = std::array<double, propagation::largest_radius>;

/// Longer rows are taken in parts.
constexpr Int longest_row = 512;

/// The first row of a bundle, and the way to the others.
struct Bundle {
  const double* u;
  double* other;
  Index strides;
  /// c^2 at the points, or the links below them on each axis; and the stride to the next row, or link.
  std::array<const double*, 3> medium;
  Index medium_strides;
  Int count;
};

template <class Update>
void along_row(Int count, const Update& update) {
#pragma omp simd
  for (Int i = 0; i < count; ++i) update(i);
}

double coasting(const Leap& leap, double now, double before) {
  return std::fma(leap.present, now, -leap.past * before);
}

/// c^2 laplace u
template <int Dimension, int Radius>
struct PointStencil {
  static constexpr int last = Dimension - 1;
  /// One loop would need more rows than there are registers: the last axis gets a loop of its own.
  static constexpr bool is_wide = Dimension > 1 && Radius > 2;
  static constexpr int most_rows = is_wide ? 4 : std::min(Dimension, 2);

  static double add_axis(const Weights& weights, const double* point, Int stride, double sum) {
#pragma GCC unroll 4
    for (int m = 1; m <= Radius; ++m)
      sum = std::fma(weights[m - 1], point[m * stride] + point[-m * stride], sum);
    return sum;
  }

  // The centre's term and those on the last axis, for each row, from one load of each value.
  template <int Rows>
  static void start_sums(const Laplacian& laplacian, const double* lowest, Int stride, double* sums) {
    double column[Rows + 2 * Radius];
#pragma GCC unroll 12
    for (int m = 0; m < Rows + 2 * Radius; ++m) column[m] = lowest[(m - Radius) * (last == 0 ? 1 : stride)];
#pragma GCC unroll 4
    for (int row = 0; row < Rows; ++row) {
      const double* point = column + Radius + row;
      sums[row] = add_axis(laplacian.pairs[last], point, 1, laplacian.centre * *point);
    }
  }

  static double finish_sum(const Laplacian& laplacian, const double* point, Int y_stride, double sum) {
    if constexpr (Dimension > 2) sum = add_axis(laplacian.pairs[1], point, y_stride, sum);
    if constexpr (Dimension > 1) sum = add_axis(laplacian.pairs[0], point, 1, sum);
    return sum;
  }

  template <int Rows>
  static void update(const Leap leap, const Bundle at) {
    const Int stride = at.strides[last];
    const auto next = [&](int row, Int i, double started) {
      const double* point = at.u + row * stride + i;
      return std::fma(at.medium[0][row * at.medium_strides[last] + i],
                      finish_sum(leap.laplacian, point, at.strides[1], started),
                      coasting(leap, *point, at.other[row * stride + i]));
    };
    along_row(at.count, [&](Int i) {
      double values[Rows];
      start_sums<Rows>(leap.laplacian, at.u + i, stride, values);
#pragma GCC unroll 2
      for (int row = 0; row < Rows; ++row) values[row] = next(row, i, values[row]);
#pragma GCC unroll 2
      for (int row = 0; row < Rows; ++row) at.other[row * stride + i] = values[row];
    });
  }

  template <int Rows>
  static void update_wide(const Leap leap, Bundle at) {
    alignas(cache_line_bytes) double sums[Rows][longest_row + 8];
    along_row(at.count, [&](Int i) {
      double values[Rows];
      start_sums<Rows>(leap.laplacian, at.u + i, at.strides[last], values);
#pragma GCC unroll 4
      for (int row = 0; row < Rows; ++row) sums[row][i] = values[row];
    });
#pragma GCC unroll 1
    for (int row = 0; row < Rows; ++row) {
      along_row(at.count, [&](Int i) {
        const double sum = finish_sum(leap.laplacian, at.u + i, at.strides[1], sums[row][i]);
        at.other[i] = std::fma(at.medium[0][i], sum, coasting(leap, at.u[i], at.other[i]));
      });
      at.u += at.strides[last];
      at.other += at.strides[last];
      at.medium[0] += at.medium_strides[last];
    }
  }
};

/// div(c^2 grad u). Each point draws on each neighbour within the radius through the links between them,
/// in series: with the harmonic mean of c^2 over that distance. This is symmetric, negative for any
/// positive c, and of the Laplacian's order.
template <int Dimension, int Radius>
struct LinkStencil {
  static constexpr int last = Dimension - 1;
  static constexpr bool is_wide = false;
  static constexpr int most_rows = 1;

  // The sum over m of weights[m - 1] (u[m] - u[0]) / (the mean of m resistances), over one denominator.
  static double inflow(const Weights& weights, const double* u, Int stride, const double* link,
                       Int link_stride) {
    double numerator = weights[0] * (u[stride] - u[0]);
    double resistance = link[0];
    double denominator = resistance;
#pragma GCC unroll 4
    for (int m = 2; m <= Radius; ++m) {
      resistance += link[(m - 1) * link_stride];
      numerator = std::fma(numerator, resistance, m * weights[m - 1] * (u[m * stride] - u[0]) * denominator);
      denominator *= resistance;
    }
    return numerator / denominator;
  }

  template <int Axis>
  static double add_axis(const Laplacian& laplacian, const Bundle& at, Int i, double sum) {
    const Weights& weights = laplacian.pairs[Axis];
    const Int stride = Axis == 0 ? 1 : at.strides[Axis];
    const Int link_stride = Axis == 0 ? 1 : at.medium_strides[Axis];
    const double* u = at.u + i;
    const double* below = at.medium[Axis] + i;
    const double* above = below + link_stride;
    if constexpr (Radius == 1) {
      return std::fma(weights[0], std::fma(*above, u[stride] - *u, *below * (u[-stride] - *u)), sum);
    } else {
      return sum + (inflow(weights, u, stride, above, link_stride) +
                    inflow(weights, u, -stride, below, -link_stride));
    }
  }

  template <int Rows>
  static void update(const Leap leap, const Bundle at) {
    const Laplacian& laplacian = leap.laplacian;
    double* other = at.other;
    along_row(at.count, [&](Int i) {
      double sum = add_axis<0>(laplacian, at, i, coasting(leap, at.u[i], other[i]));
      if constexpr (Radius == 1 && Dimension > 1) sum = add_axis<1>(laplacian, at, i, sum);
      if constexpr (Radius == 1 && Dimension > 2) sum = add_axis<2>(laplacian, at, i, sum);
      other[i] = sum;
    });
    // Above order 2, one axis fills the registers.
    if constexpr (Radius > 1 && Dimension > 1) {
      along_row(at.count, [&](Int i) { other[i] = add_axis<1>(laplacian, at, i, other[i]); });
    }
    if constexpr (Radius > 1 && Dimension > 2) {
      along_row(at.count, [&](Int i) { other[i] = add_axis<2>(laplacian, at, i, other[i]); });
    }
  }
};

struct Operands {
  const Leap& leap;
  const Medium& medium;
  const Field& u;
  Field& other;

  Bundle bundle_at(const Index& first, Int count) const {
    Bundle bundle{&u[first], &other[first], {1, u.stride(1), u.stride(2)}, {}, {}, count};
    for (int axis = 0; axis < leap.laplacian.dimension; ++axis) {
      const propagation::Material& material = medium.has_links() ? medium.links(axis) : medium.at_points();
      bundle.medium[axis] = material.at(first);
      bundle.medium_strides[axis] = material.stride(axis);
    }
    return bundle;
  }
};

template <class Stencil, int Rows>
void update_bundles(const Operands& on, const Box& box) {
  const Index steps = shifted({longest_row, 1, 1}, Stencil::last, Rows - 1);
  for (Int k = box.lower[2]; k < box.upper[2]; k += steps[2]) {
    for (Int j = box.lower[1]; j < box.upper[1]; j += steps[1]) {
      for (Int i = box.lower[0]; i < box.upper[0]; i += steps[0]) {
        const Bundle bundle = on.bundle_at({i, j, k}, std::min(steps[0], box.upper[0] - i));
        vectorised([&] {
          if constexpr (Stencil::is_wide) {
            Stencil::template update_wide<Rows>(on.leap, bundle);
          } else {
            Stencil::template update<Rows>(on.leap, bundle);
          }
        });
      }
    }
  }
}

template <class Stencil>
void update_block(const Operands& on, const Box& block) {
  constexpr int axis = Stencil::last;
  const Int rest = block.upper[axis] - block.size(axis) % Stencil::most_rows;
  update_bundles<Stencil, Stencil::most_rows>(on, block.with(axis, block.lower[axis], rest));
  update_bundles<Stencil, 1>(on, block.with(axis, rest, block.upper[axis]));
}

}  // namespace

Leap::Leap(const Laplacian& unscaled, const propagation::Intervals& steps)
    : intervals(steps),
      kick(steps.after * (steps.before + steps.after) / 2),
      present(steps.before > 0 ? 1 + steps.after / steps.before : 1),
      past(steps.before > 0 ? present - 1 : -steps.after),
      laplacian(unscaled.scaled(kick)) {}

void leap_block(const Leap& leap, const Medium& medium, const Field& u, Field& other, const Box& block) {
  with_constant<1, 2, 3>(leap.laplacian.dimension, [&](auto dimension) {
    with_constant<1, 2, 4>(leap.laplacian.radius, [&](auto radius) {
      constexpr int axes = decltype(dimension)::value;
      constexpr int reach = decltype(radius)::value;
      const auto update = medium.has_links() ? update_block<LinkStencil<axes, reach>>
                                             : update_block<PointStencil<axes, reach>>;
      update({leap, medium, u, other}, block);
    });
  });
}

}  // namespace halopde::wave
