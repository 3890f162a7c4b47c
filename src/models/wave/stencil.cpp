// The kernels of both forms of the wave equation, for every dimension and order.
//
// In cache they are bound by their loads. So several rows that are neighbours along the last axis are
// updated together, and share theirs. A point sees the same operations however it is bundled.
#include "models/wave/stencil.hpp"

#include <cmath>

#include "core/simd.hpp"

namespace halopde::wave {
namespace {

using propagation::Laplacian;
using Weights = std::array<double, propagation::largest_radius>;

/// What a kernel works on. Kernels copy it, so that no store can seem to change it.
struct Operands {
  Leap leap;
  Index strides;
  const Medium* medium;
  const Field* u;
  Field* other;

  /// present u(n) - past u(n - 1)
  double coasting(double now, double before) const {
    return std::fma(leap.present, now, -leap.past * before);
  }

  /// Adds the Laplacian's terms on the axes from `Highest` down to `Lowest`, around the value at `point`.
  template <int Radius, int Highest, int Lowest>
  double add_neighbours(double sum, const double* point) const {
#pragma GCC unroll 3
    for (int axis = Highest; axis >= Lowest; --axis) {
      const Int stride = axis == 0 ? 1 : strides[axis];
#pragma GCC unroll 4
      for (int m = 1; m <= Radius; ++m) {
        sum = std::fma(leap.laplacian.pairs[axis][m - 1], point[m * stride] + point[-m * stride], sum);
      }
    }
    return sum;
  }
};

/// c^2 laplace u, in one loop.
template <int Dimension, int Radius>
struct NarrowStencil {
  static constexpr int last = Dimension - 1;
  static constexpr int bundle = Dimension > 1 ? 2 : 1;

  template <int Rows>
  static void update(const Operands& given, const Index& first, Int count) {
    const Operands on = given;
    const double* u = &(*on.u)[first];
    double* other = &(*on.other)[first];
    const double* squared_speed = on.medium->at_points().at(first);
    const Int speed_stride = on.medium->at_points().stride(last);
    const Int stride = on.strides[last];
    const auto next = [&](Int i, int row) {
      const double* point = u + i + row * stride;
      const double sum = on.add_neighbours<Radius, last, 0>(on.leap.laplacian.centre * *point, point);
      return std::fma(squared_speed[i + row * speed_stride], sum,
                      on.coasting(*point, other[i + row * stride]));
    };
#pragma omp simd
    for (Int i = 0; i < count; ++i) {
      const double lower = next(i, 0);
      if constexpr (Rows == 2) other[i + stride] = next(i, 1);
      other[i] = lower;
    }
  }
};

/// c^2 laplace u, where one loop would need more rows than there are registers: the last axis comes first.
template <int Dimension, int Radius>
struct WideStencil {
  static constexpr int last = Dimension - 1;
  static constexpr int bundle = 4;
  static constexpr Int longest = 512;

  template <int Rows>
  static void update(const Operands& on, Index first, Int count) {
    for (Int done = 0; done < count; done += longest, first[0] += longest) {
      update_part<Rows>(on, first, std::min(longest, count - done));
    }
  }

  template <int Rows>
  static void update_part(const Operands& given, const Index& first, Int count) {
    const Operands on = given;
    alignas(cache_line_bytes) std::array<std::array<double, longest + 8>, Rows> sums;
    const double* lowest = &(*on.u)[first];
    const auto across = [&](Int i, int row) {
      const double* point = lowest + i + row * on.strides[last];
      return on.add_neighbours<Radius, last, last>(on.leap.laplacian.centre * *point, point);
    };
#pragma omp simd
    for (Int i = 0; i < count; ++i) {
#pragma GCC unroll 4
      for (int row = 0; row < Rows; ++row) sums[row][i] = across(i, row);
    }
#pragma GCC unroll 1
    for (int row = 0; row < Rows; ++row) {
      const Index start = shifted(first, last, row);
      const double* u = &(*on.u)[start];
      const double* squared_speed = on.medium->at_points().at(start);
      double* other = &(*on.other)[start];
#pragma omp simd
      for (Int i = 0; i < count; ++i) {
        const double sum = on.add_neighbours<Radius, last - 1, 0>(sums[row][i], u + i);
        other[i] = std::fma(squared_speed[i], sum, on.coasting(u[i], other[i]));
      }
    }
  }
};

/// div(c^2 grad u). Each point draws on each neighbour within the radius through the links between them,
/// in series: with the harmonic mean of c^2 over that distance. This is symmetric, negative for any
/// positive c, and of the Laplacian's order.
template <int Dimension, int Radius>
struct LinkStencil {
  static constexpr int last = Dimension - 1;
  static constexpr int bundle = 1;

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

  template <int Rows>
  static void update(const Operands& given, const Index& first, Int count) {
    const Operands on = given;
    const double* u = &(*on.u)[first];
    double* other = &(*on.other)[first];
    std::array<const double*, Dimension> links{};
    std::array<Int, Dimension> link_strides{};
    for (int axis = 0; axis < Dimension; ++axis) {
      links[axis] = on.medium->links(axis).at(first);
      link_strides[axis] = axis == 0 ? 1 : on.medium->links(axis).stride(axis);
    }
    const auto add_axis = [&](double sum, int axis, Int i) {
      const Weights& weights = on.leap.laplacian.pairs[axis];
      const Int stride = axis == 0 ? 1 : on.strides[axis];
      const double* below = links[axis] + i;
      const double* above = below + link_strides[axis];
      if constexpr (Radius == 1) {
        return std::fma(weights[0], std::fma(*above, u[i + stride] - u[i], *below * (u[i - stride] - u[i])),
                        sum);
      } else {
        return sum + (inflow(weights, u + i, stride, above, link_strides[axis]) +
                      inflow(weights, u + i, -stride, below, -link_strides[axis]));
      }
    };
    if constexpr (Radius == 1) {
#pragma omp simd
      for (Int i = 0; i < count; ++i) {
        double sum = add_axis(on.coasting(u[i], other[i]), 0, i);
        if constexpr (Dimension > 1) sum = add_axis(sum, 1, i);
        if constexpr (Dimension > 2) sum = add_axis(sum, 2, i);
        other[i] = sum;
      }
    } else {  // one axis fills the registers
#pragma omp simd
      for (Int i = 0; i < count; ++i) other[i] = add_axis(on.coasting(u[i], other[i]), 0, i);
#pragma GCC unroll 1
      for (int axis = 1; axis < Dimension; ++axis) {
#pragma omp simd
        for (Int i = 0; i < count; ++i) other[i] = add_axis(other[i], axis, i);
      }
    }
  }
};

template <class Stencil, int Rows>
void update_bundles(const Operands& on, const Box& box) {
  vectorised([&] {
    const Index steps = shifted({1, 1, 1}, Stencil::last, Rows - 1);
    for (Int k = box.lower[2]; k < box.upper[2]; k += steps[2]) {
      for (Int j = box.lower[1]; j < box.upper[1]; j += steps[1]) {
        Stencil::template update<Rows>(on, {box.lower[0], j, k}, box.size(0));
      }
    }
  });
}

template <class Stencil>
void update_block(const Operands& on, const Box& block) {
  constexpr int axis = Stencil::last;
  const Int rest = block.upper[axis] - block.size(axis) % Stencil::bundle;
  update_bundles<Stencil, Stencil::bundle>(on, block.with(axis, block.lower[axis], rest));
  if (rest < block.upper[axis]) update_bundles<Stencil, 1>(on, block.with(axis, rest, block.upper[axis]));
}

template <int Dimension, int Radius>
using PointStencil = std::conditional_t<(Dimension > 1 && Radius > 2), WideStencil<Dimension, Radius>,
                                        NarrowStencil<Dimension, Radius>>;

}  // namespace

Leap::Leap(const Laplacian& unscaled, const propagation::Intervals& steps)
    : intervals(steps),
      kick(steps.after * (steps.before + steps.after) / 2),
      present(steps.before > 0 ? 1 + steps.after / steps.before : 1),
      past(steps.before > 0 ? present - 1 : -steps.after),
      laplacian(unscaled.scaled(kick)) {}

void leap_block(const Leap& leap, const Medium& medium, const Field& u, Field& other, const Box& block) {
  const Operands on{leap, {1, u.stride(1), u.stride(2)}, &medium, &u, &other};
  with_constant<1, 2, 3>(leap.laplacian.dimension, [&](auto dimension) {
    with_constant<1, 2, 4>(leap.laplacian.radius, [&](auto radius) {
      constexpr int axes = decltype(dimension)::value;
      constexpr int reach = decltype(radius)::value;
      if (medium.has_links()) {
        update_block<LinkStencil<axes, reach>>(on, block);
      } else {
        update_block<PointStencil<axes, reach>>(on, block);
      }
    });
  });
}

}  // namespace halopde::wave
