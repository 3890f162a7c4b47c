// Line solves and transforms against their definitions, on every axis and every way to cut the grid.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "support/solved.hpp"
#include "transform/fourier.hpp"
#include "transform/tridiagonal.hpp"

namespace halopde::testing {
namespace {

constexpr double pi = std::numbers::pi;
using Values = std::function<double(const Index&)>;

/// Grids with full and partial bundles, and with pieces of one cell, cut along each axis and evenly.
void for_each_layout(bool periodic, const std::function<void(const Domain&, int axis)>& check) {
  const int ranks = all_ranks().size();
  for (const std::vector<Int>& sizes : {std::vector<Int>{7}, {19, 36}, {17, 4, 5}, {8, 1, 2}}) {
    Grid grid = Grid::unit(sizes);
    for (int axis = 0; axis < grid.dimension; ++axis) grid.axes[axis].periodic = periodic;
    std::vector<RankCounts> splits{{ranks, 1, 1}, {1, ranks, 1}, {1, 1, ranks}};
    if (ranks % 2 == 0) splits.push_back({2, ranks / 2, 1});
    for (const RankCounts& split : splits) {
      if (split[0] > sizes[0] || split[1] > grid.axes[1].cells || split[2] > grid.axes[2].cells) continue;
      const Domain domain(grid, Partition::even(grid, split), all_ranks());
      for (int axis = 0; axis < grid.dimension; ++axis) {
        SCOPED_TRACE(grid.cells_text() + " along " + axis_names[axis]);
        check(domain, axis);
      }
    }
  }
}

double noise(const Index& index, double seed) {
  return std::sin(seed + static_cast<double>(index[0] * index[0] + 37 * index[1] + 101 * index[2]));
}

Field field_of(const Domain& domain, const Values& values, const Staggering& staggering = at_cells) {
  Field field(domain, staggering, 1);
  for_each_index(field.owned(), [&](const Index& index) { field[index] = values(index); });
  return field;
}

void expect_values(const Field& field, const Values& expected, double tolerance) {
  int wrong = 0;
  for_each_index(field.owned(), [&](const Index& index) {
    if (!(std::abs(field[index] - expected(index)) <= tolerance)) ++wrong;
  });
  EXPECT_EQ(wrong, 0);
}

void check_tridiagonal(const Domain& domain, int axis, const Staggering& staggering, Tridiagonal& solver,
                       bool alike) {
  const Int length = domain.grid().whole(staggering).size(axis);
  const Box owned = domain.owned(staggering);
  const auto weight = [&](const Index& index, int offset) {
    return noise(alike ? Index{index[axis], 0, 0} : index, offset) + (offset == 0 ? 3.1 : 0);
  };
  const auto fill = [&](const Index& first, int along, const TridiagonalWeights& weights) {
    for (Int i = 0; i < owned.size(along); ++i) {
      weights.lower[i] = weight(shifted(first, along, i), -1);
      weights.diagonal[i] = weight(shifted(first, along, i), 0);
      weights.upper[i] = weight(shifted(first, along, i), 1);
    }
  };
  const Values solution = [](const Index& index) { return noise(index, 5); };
  const Values product = [&](const Index& index) {
    double sum = 0;
    for (const int offset : {-1, 0, 1}) {
      const Int wrapped = (index[axis] + offset + length) % length;
      if (wrapped != index[axis] + offset && !domain.grid().axes[axis].periodic) continue;
      sum += weight(index, offset) * solution(shifted(index, axis, wrapped - index[axis]));
    }
    return sum;
  };
  if (alike) {
    solver.factorise_alike([&](const auto& weights) { fill(owned.lower, axis, weights); });
  } else {
    solver.factorise([&](Int j, Int k, const auto& weights) { fill({owned.lower[0], j, k}, 0, weights); });
  }
  Field field = field_of(domain, product, staggering);
  solver.solve(field);
  expect_values(field, solution, 1e-13);
}

TEST(Tridiagonal, RecoversTheVectorThatGaveTheRightHandSide) {
  for (const bool periodic : {false, true}) {
    for_each_layout(periodic, [](const Domain& domain, int axis) {
      for (const Staggering& staggering : {at_cells, domain.grid().at_nodes()}) {
        Tridiagonal solver(domain, axis, staggering);
        for (const bool alike : {true, false, false})
          check_tridiagonal(domain, axis, staggering, solver, alike);
      }
    });
  }
}

/// One mode on each line, a different one from line to line, must give one amplitude.
void check_modes(const Domain& domain, int axis, const std::array<Parity, 2>& ends) {
  const Int n = domain.grid().axes[axis].cells;
  const bool periodic = domain.grid().axes[axis].periodic;
  const auto angle = [&](Int mode) {
    const double odd_ends = (ends[0] == Parity::odd ? 1 : 0) + (ends[1] == Parity::odd ? 1 : 0);
    return pi * (periodic ? 2 * mode : mode + odd_ends / 2) / n;
  };
  const auto mode_of = [&](const Index& index) { return (index[0] + index[1] + index[2] - index[axis]) % n; };
  const Values wave = [&](const Index& index) {
    const double phase = angle(mode_of(index)) * (index[axis] + (periodic ? 0 : 0.5));
    if (periodic) return std::cos(phase) + std::sin(phase);
    return ends[0] == Parity::even ? std::cos(phase) : std::sin(phase);
  };
  const Values amplitude = [&](const Index& index) {
    if (index[axis] != mode_of(index)) return 0.0;
    double squares = 0;
    for (Int i = 0; i < n; ++i) squares += std::pow(wave(shifted(index, axis, i - index[axis])), 2);
    return squares;
  };
  ModeTransform transform(domain, axis, ends);
  for (Int mode = 0; mode < n; ++mode) {
    EXPECT_NEAR(transform.eigenvalue(mode), 2 * std::cos(angle(mode)) - 2, 1e-14);
  }
  Field field = field_of(domain, wave);
  transform.to_modes(field, field);
  expect_values(field, amplitude, 1e-11);
  transform.from_modes(field, field);
  expect_values(field, wave, 1e-13);
}

TEST(ModeTransform, FindsCosinesAndSinesAndComesBack) {
  for_each_layout(true, [](const Domain& domain, int axis) { check_modes(domain, axis, {}); });
  for_each_layout(false, [](const Domain& domain, int axis) {
    for (const Parity lower : {Parity::even, Parity::odd}) {
      for (const Parity upper : {Parity::even, Parity::odd}) check_modes(domain, axis, {lower, upper});
    }
  });
}

TEST(FourierMultiplier, DifferentiatesEveryModeBelowTheShortest) {
  for_each_layout(true, [](const Domain& domain, int axis) {
    const Axis& line = domain.grid().axes[axis];
    const auto wavenumber = [&](const Index& index) {
      return 2 * pi * ((index[0] + index[1] + index[2] - index[axis] + 1) % ((line.cells + 1) / 2));
    };
    const auto phase = [&](const Index& index) { return wavenumber(index) * line.centre(index[axis]) + 1; };
    FourierMultiplier multiplier(domain, axis);
    std::vector<std::complex<double>> factors;
    for (const double k : multiplier.wavenumbers()) factors.emplace_back(0, k);
    Field slope(domain, at_cells);
    multiplier.apply(factors, field_of(domain, [&](const Index& at) { return std::sin(phase(at)); }), slope);
    expect_values(
        slope, [&](const Index& at) { return wavenumber(at) * std::cos(phase(at)); }, 1e-11);
  });
}

}  // namespace
}  // namespace halopde::testing
