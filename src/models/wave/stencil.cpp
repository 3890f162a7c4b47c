// The kernels of both forms of the wave equation, for every dimension and order.
#include "models/wave/stencil.hpp"

#include "core/simd.hpp"

namespace halopde::wave {
namespace {

using propagation::Laplacian;
using Weights = std::array<double, propagation::largest_radius>;

/// c^2 laplace u along a row.
template <int Dimension, int Radius>
struct PointRow {
  PointRow(const Medium& medium, const Index& first) : squared_speed(medium.at_points().at(first)) {}

  double operator()(const Laplacian& laplacian, const double* u, const Index& strides, Int i) const {
    double sum = laplacian.centre * u[i];
#pragma GCC unroll 3
    for (int axis = 0; axis < Dimension; ++axis) {
#pragma GCC unroll 4
      for (int m = 1; m <= Radius; ++m) {
        sum += laplacian.pairs[axis][m - 1] * (u[i + m * strides[axis]] + u[i - m * strides[axis]]);
      }
    }
    return squared_speed[i] * sum;
  }

  const double* squared_speed;
};

/// div(c^2 grad u) along a row. Each point draws on each neighbour within the radius through the links
/// between them, in series: with the harmonic mean of c^2 over that distance. This is symmetric, negative
/// for any positive c, and of the Laplacian's order.
template <int Dimension, int Radius>
struct LinkRow {
  LinkRow(const Medium& medium, const Index& first) {
    for (int axis = 0; axis < Dimension; ++axis) {
      links[axis] = medium.links(axis).at(first);
      link_strides[axis] = axis == 0 ? 1 : medium.links(axis).stride(axis);
    }
  }

  // The sum over m of weights[m - 1] (u[m] - u[0]) / (the mean of m resistances), over one denominator.
  static double inflow(const Weights& weights, const double* u, Int stride, const double* link,
                       Int link_stride) {
    double numerator = weights[0] * (u[stride] - u[0]);
    if constexpr (Radius == 1) return numerator * link[0];
    double resistance = link[0];
    double denominator = resistance;
#pragma GCC unroll 4
    for (int m = 2; m <= Radius; ++m) {
      resistance += link[(m - 1) * link_stride];
      numerator = numerator * resistance + m * weights[m - 1] * (u[m * stride] - u[0]) * denominator;
      denominator *= resistance;
    }
    return numerator / denominator;
  }

  double operator()(const Laplacian& laplacian, const double* u, const Index& strides, Int i) const {
    double sum = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < Dimension; ++axis) {
      const Weights& weights = laplacian.pairs[axis];
      const Int next = link_strides[axis];
      const double both = inflow(weights, u + i, strides[axis], links[axis] + i + next, next) +
                          inflow(weights, u + i, -strides[axis], links[axis] + i, -next);
      sum = axis == 0 ? both : sum + both;
    }
    return sum;
  }

  std::array<const double*, Dimension> links{};
  std::array<Int, Dimension> link_strides{};
};

template <class Row>
void leap_rows(const Leap& given, const Medium& medium, const Field& u, Field& other, const Box& block) {
  vectorised([&] {
    const Leap leap = given;
    const Index strides{1, u.stride(1), u.stride(2)};
    const Int count = block.size(0);
    for_each_row(block, [&](Int j, Int k) {
      const Index first{block.lower[0], j, k};
      const Row kicked(medium, first);
      const double* now = &u[first];
      double* next = &other[first];
#pragma omp simd
      for (Int i = 0; i < count; ++i) {
        next[i] = leap.present * now[i] - leap.past * next[i] + kicked(leap.laplacian, now, strides, i);
      }
    });
  });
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
      const auto rows =
          medium.has_links() ? leap_rows<LinkRow<axes, reach>> : leap_rows<PointRow<axes, reach>>;
      rows(leap, medium, u, other, block);
    });
  });
}

}  // namespace halopde::wave
