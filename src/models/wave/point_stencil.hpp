// The kernels of u_tt = c^2 laplace u, for every dimension and order.
#pragma once

#include "models/wave/bundle.hpp"

namespace halopde::wave {

/// `u(m)` is the value m points away along an axis.
template <int Radius, class Values>
double add_pairs(double sum, const Weights& weights, const Values& u) {
  unrolled<Radius>([&](int m) { sum = std::fma(weights[m], u(m + 1) + u(-m - 1), sum); });
  return sum;
}

/// c^2 laplace u, in one loop. Two rows that are neighbours along the last axis share their loads.
template <int Dimension, int Radius>
struct PointStencil {
  static constexpr int last = Dimension - 1;
  static constexpr Index largest_bundle = shifted({1, 1, 1}, last, last > 0 ? 1 : 0);

  template <int Rows, int Planes>
  static void update(const Leap& leap, const Bundle& at) {
    constexpr int count = Rows * Planes;
    constexpr int width = 2 * Radius + 1;
    const Laplacian& laplacian = leap.laplacian;
    const auto column = rows_from<count + 2 * Radius>(at.u - Radius * at.strides[last], at.strides[last]);
    const auto other = rows_from<count>(at.other, at.strides[last]);
    const auto squared_speed = rows_from<count>(at.medium[0], at.medium_strides[0][last]);
    std::array<std::array<const double*, width>, count> beside{};
    if constexpr (Dimension > 2) {
      unrolled<count>([&](int n) {
        beside[n] = rows_from<width>(column[Radius + n] - Radius * at.strides[1], at.strides[1]);
      });
    }
    along_row(at.count, [&](Int i) {
      double next[count];
      unrolled<count>([&](int n) {
        const double* u = column[Radius + n];
        const auto along_last = [&](int m) { return column[Radius + n + m][i]; };
        const auto along_y = [&](int m) { return beside[n][Radius + m][i]; };
        double sum = laplacian.centre * u[i];
        if constexpr (Dimension > 1) sum = add_pairs<Radius>(sum, laplacian.pairs[last], along_last);
        if constexpr (Dimension > 2) sum = add_pairs<Radius>(sum, laplacian.pairs[1], along_y);
        sum = add_pairs<Radius>(sum, laplacian.pairs[0], [&](int m) { return u[i + m]; });
        next[n] = std::fma(squared_speed[n][i], sum, coasting(leap, u[i], other[n][i]));
      });
      unrolled<count>([&](int n) { other[n][i] = next[n]; });
    });
  }
};

/// The same where one loop would need more rows than there are registers: each axis gets a loop of its own.
/// On y and z, four neighbours along that axis share their loads.
template <int Dimension, int Radius>
struct WidePointStencil {
  static constexpr int shared = bundle_for(Radius);
  static constexpr Index largest_bundle{1, Dimension > 1 ? shared : 1, Dimension > 2 ? shared : 1};
  static constexpr Int row_of_sums = longest_row + 8;

  // The terms on y or z, for `Count` neighbours along it. The last axis starts the sums.
  template <int Axis, int Count>
  static void add_across(const Laplacian& laplacian, const Bundle& at, double* first_sums) {
    constexpr Int to_next_sum = Axis == 2 ? shared * row_of_sums : row_of_sums;
    const auto column = rows_from<Count + 2 * Radius>(at.u - Radius * at.strides[Axis], at.strides[Axis]);
    double* sums = pinned(first_sums);
    along_row(at.count, [&](Int i) {
      double values[Count];
      unrolled<Count>([&](int n) {
        const auto u = [&](int m) { return column[Radius + n + m][i]; };
        const double started = Axis == Dimension - 1 ? laplacian.centre * u(0) : sums[n * to_next_sum + i];
        values[n] = add_pairs<Radius>(started, laplacian.pairs[Axis], u);
      });
      unrolled<Count>([&](int n) { sums[n * to_next_sum + i] = values[n]; });
    });
  }

  // The terms on x, and the leap, for `Count` runs of `length` points that begin `Radius` apart.
  template <int Count>
  static void finish(const Leap& leap, const Bundle& at, const double* all_sums, Int first, Int length) {
    const double* row = pinned(at.u + first);
    const double* sums = pinned(all_sums + first);
    const double* squared_speed = pinned(at.medium[0] + first);
    double* other = pinned(at.other + first);
    along_row(length, [&](Int i) {
      double next[Count];
      unrolled<Count>([&](int n) {
        const auto u = [&](int m) { return row[i + (n * Radius + m)]; };
        const double started = Dimension > 1 ? sums[i + n * Radius] : leap.laplacian.centre * u(0);
        next[n] =
            std::fma(squared_speed[i + n * Radius], add_pairs<Radius>(started, leap.laplacian.pairs[0], u),
                     coasting(leap, u(0), other[i + n * Radius]));
      });
      unrolled<Count>([&](int n) { other[i + n * Radius] = next[n]; });
    });
  }

  // The next bundle's rows are fetched meanwhile: the processor does not foresee so many short streams.
  static void finish_row(const Leap& leap, const Bundle& at, const double* sums) {
    constexpr int line = cache_line_bytes / sizeof(double);
    const Bundle next = at.moved(shared, 0);
    const std::array<const double*, 3> wanted{next.u + Radius * at.strides[Dimension - 1], next.other,
                                              next.medium[0]};
    Int first = 0;
    for (; first + shared * Radius <= at.count; first += shared * Radius) {
      unrolled<3 * shared * Radius / line>(
          [&](int n) { __builtin_prefetch(wanted[n % 3] + first + n / 3 * line, 0, 2); });
      finish<shared>(leap, at, sums, first, Radius);
    }
    finish<1>(leap, at, sums, first, at.count - first);
  }

  template <int Rows, int Planes>
  static void update(const Leap& leap, const Bundle& at) {
    alignas(cache_line_bytes) double sums[Planes][shared][row_of_sums];
    if constexpr (Dimension > 2) {
#pragma GCC unroll 1
      for (int j = 0; j < Rows; ++j) add_across<2, Planes>(leap.laplacian, at.moved(j, 0), sums[0][j]);
    }
#pragma GCC unroll 1
    for (int k = 0; k < Planes; ++k) {
      if constexpr (Dimension > 1) add_across<1, Rows>(leap.laplacian, at.moved(0, k), sums[k][0]);
#pragma GCC unroll 1
      for (int j = 0; j < Rows; ++j) finish_row(leap, at.moved(j, k), sums[k][j]);
    }
  }
};

}  // namespace halopde::wave
