// Decomposition, halos, samples and measures.
#include <gmock/gmock.h>

#include <cmath>

#include "formula/parser.hpp"
#include "grid/boundary.hpp"
#include "grid/halo.hpp"
#include "support/property.hpp"

namespace halopde::testing {
namespace {

Grid random_grid(int least_cells, int most_cells) {
  std::vector<Int> counts(drawn(1, 3));
  for (Int& count : counts) count = drawn(least_cells, most_cells);
  Grid grid = Grid::unit(counts);
  for (int axis = 0; axis < grid.dimension; ++axis) {
    grid.axes[axis].periodic = drawn(0, 1) == 1;
    if (!grid.axes[axis].periodic) grid.axes[axis].margin = {drawn(0, 1) * 3, drawn(0, 1) * 2};
  }
  return grid;
}

Staggering random_staggering(const Grid& grid) {
  Staggering staggering = at_cells;
  for (int axis = 0; axis < grid.dimension; ++axis) staggering[axis] = static_cast<Location>(drawn(0, 1));
  return staggering;
}

double label(const Index& index) {
  return static_cast<double>(1000 + index[0] + 100 * index[1] + 10'000 * index[2]) + 0.5;
}

Coefficient typed(const std::string& text) { return {.formula = parse_formula(text)}; }

TEST(Decomposition, HasTheLeastSurface) {
  EXPECT_EQ(least_surface_split(Grid::unit({4096, 4096, 4096}), 4096, 1), (RankCounts{16, 16, 16}));
  EXPECT_EQ(least_surface_split(Grid::unit({1000, 10}), 6, 1), (RankCounts{6, 1, 1}));
  EXPECT_EQ(least_surface_split(Grid::unit({64, 64, 64}), 2, 1), (RankCounts{1, 1, 2}));
  EXPECT_EQ(least_surface_split(Grid::unit({2, 2}), 5, 1), std::nullopt);
  EXPECT_EQ(least_surface_split(Grid::unit({11}), 3, 4), std::nullopt);
}

TEST(Decomposition, GivesEveryValueToOneRank) {
  expect_property(40, [] {
    const Grid grid = random_grid(6, 11);
    const Staggering staggering = random_staggering(grid);
    const Box whole = grid.whole(staggering);
    std::vector<double> owners(whole.count());
    for_each_index(Domain(grid, all_ranks()).owned(staggering),
                   [&](const Index& at) { owners.at(whole.offset(at)) += 1; });
    all_ranks().sum_each(owners);
    return owners == std::vector<double>(whole.count(), 1.0);
  });
}

// What a ghost must hold: its periodic image's label, or the 0 that it began with.
double expected_ghost(const Grid& grid, const Field& field, Reach reach, Index at) {
  int axes_outside = 0;
  for (int axis = 0; axis < 3; ++axis) {
    axes_outside += at[axis] < field.owned().lower[axis] || at[axis] >= field.owned().upper[axis] ? 1 : 0;
    if (grid.axes[axis].periodic) at[axis] = grid.axes[axis].fold(Location::cell, at[axis]);
  }
  return field.whole().contains(at) && (reach == Reach::box || axes_outside <= 1) ? label(at) : 0;
}

TEST(Halo, HoldsTheNeighboursValuesOfTheMomentItBegan) {
  expect_property(150, [] {
    const Grid grid = random_grid(1, 19);
    const int width = drawn(1, 3);
    const auto reach = static_cast<Reach>(drawn(0, 1));
    const Staggering staggering = random_staggering(grid);
    const std::optional<RankCounts> counts = least_surface_split(grid, all_ranks().size(), width);
    RC_PRE(counts.has_value());
    const Domain domain(grid, Partition::even(grid, *counts), all_ranks());
    Field wide(domain, staggering, width);
    Field narrow(domain, at_cells, 1);
    for (Field* field : {&wide, &narrow})
      for_each_index(field->owned(), [&](const Index& at) { (*field)[at] = label(at); });
    HaloExchange exchange(domain, reach);
    exchange.begin({&wide, &narrow});
    for_each_index(wide.owned(), [&](const Index& at) { wide[at] = -1; });
    exchange.finish();
    bool right = true;
    for (const Field* field : {&wide, &narrow}) {
      for (const Box& strip : difference(field->stored(), field->owned())) {
        for_each_index(strip, [&](const Index& at) {
          right = right && (*field)[at] == expected_ghost(grid, *field, reach, at);
        });
      }
    }
    return right;
  });
}

TEST(Measure, IntegratesAndInterpolatesALinearFunctionExactly) {
  Grid grid = Grid::unit({13, 7});
  grid.axes[0].upper = 2;
  grid.axes[1].stretch = parse_formula("s^2");
  const Domain domain(grid, all_ranks());
  for (const Staggering& staggering : {at_cells, grid.at_nodes()}) {
    Field field(domain, staggering);
    sample(typed("1 + x + 10*y"), domain, 0, field);
    EXPECT_NEAR(figures_of(domain, field).integral, 14, 1e-13);
    EXPECT_THAT(Interpolation(domain, staggering, {{0, 0, 0}, {2, 1, 0}, {0.77, 0.31, 0}})(field),
                ::testing::Pointwise(::testing::DoubleNear(1e-13), {1.0, 13.0, 4.87}));
    const Norms error = error_norms(domain, field, typed("4 + x + 10*y"), 0);
    EXPECT_NEAR(error.l1, 6, 1e-13);
    EXPECT_NEAR(error.l2, std::sqrt(18.0), 1e-13);
    EXPECT_NEAR(error.linf, 3, 1e-13);
  }
}

TEST(Measure, InterpolatesAcrossAPeriodicSide) {
  Grid grid = Grid::unit({8});
  grid.axes[0].periodic = true;
  const Domain domain(grid, all_ranks());
  Field field(domain, at_cells);
  sample(typed("x"), domain, 0, field);
  EXPECT_EQ(Interpolation(domain, at_cells, {{0, 0, 0}})(field)[0], 0.5);
}

class LabelledCells : public CellData {
  void read(const Box& cells, std::span<double> dense) const override {
    for_each_index(cells, [&](const Index& at) { dense[cells.offset(at)] = label(at); });
  }
};

TEST(Sampler, AveragesDataToNodesAndWrapsThemIntoGhosts) {
  Grid grid = Grid::unit({12, 5});
  grid.axes[0].periodic = true;
  const Domain domain(grid, all_ranks());
  Field field(domain, grid.at_faces(0), 1);
  sample_with_ghosts({.data = std::make_shared<LabelledCells>()}, domain, 0, field);
  for_each_index(field.stored(), [&](const Index& at) {
    const Int row = std::clamp<Int>(at[1], 0, 4);
    EXPECT_EQ(field[at], (label({(at[0] + 11) % 12, row, 0}) + label({(at[0] + 12) % 12, row, 0})) / 2);
  });
}

TEST(Boundary, ReflectionContinuesALinearFunction) {
  const Grid grid = Grid::unit({12, 12});
  const Domain domain(grid, all_ranks());
  const Side top{1, 1};
  if (!domain.touches(top)) return;
  for (const Staggering& staggering : {at_cells, grid.at_nodes()}) {
    Field field(domain, staggering, 2);
    sample(typed("x + 3*y"), domain, 0, field);
    const SidePoints points(domain, top, {Condition{}}, staggering, field.owned());
    SideValues wall(points, {typed("x + 3*y")});
    reflect(field, top, field.owned(), 2, [&](double mirror, const Index& ghost, double) {
      return 2 * wall.at(0)[points.number(ghost)] - mirror;
    });
    for_each_index(field.owned().with(1, field.owned().upper[1], field.stored().upper[1]),
                   [&](const Index& at) {
                     const Point point = grid.position(staggering, at);
                     EXPECT_NEAR(field[at], point[0] + 3 * point[1], 1e-14);
                   });
  }
}

}  // namespace
}  // namespace halopde::testing
