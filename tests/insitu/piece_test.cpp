// What a rank hands to an in-situ backend, with no backend.
#include "insitu/piece.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "support/solved.hpp"

namespace halopde::insitu {
namespace {

using testing::all_ranks;

Point place_of(const Piece& piece, const Index& point) {
  Point place{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double>& listed = piece.positions[axis];
    place[axis] = listed.empty() ? piece.origin[axis] + piece.spacing[axis] * static_cast<double>(point[axis])
                                 : listed.at(point[axis] - piece.points.lower[axis]);
  }
  return place;
}

/// Calls visit(number, place) for each value, from the piece alone, as a backend would place them.
template <class Visit>
void for_each_value(const Piece& piece, Visit visit) {
  Box values = piece.points;
  Index across{};
  for (int axis = 0; axis < 3; ++axis) {
    across[axis] = !piece.values_at_points && piece.all_points.size(axis) > 1;
    values.upper[axis] -= across[axis];
  }
  EXPECT_EQ(static_cast<Int>(piece.arrays.front().values.size()), values.count());
  for_each_index(values, [&](const Index& at) {
    const Point low = place_of(piece, at);
    const Point high = place_of(piece, {at[0] + across[0], at[1] + across[1], at[2] + across[2]});
    visit(values.offset(at), Point{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2});
  });
}

Piece initial_piece(const Names& settings) {
  Solution solution({.text = "time = { end = 1, dt = 0.001 }", .settings = settings}, all_ranks());
  return piece_of(solution.run());
}

TEST(Piece, HoldsEachValueAtItsPlaceAndEachCellOnce) {
  const std::vector<Names> variants{
      {"equation.type=heat", "boundary.all.neumann=0"},
      {"equation.type=heat", "boundary.all.neumann=0", "scheme.space=fd", "grid.stretch.x=s+s^2"},
      {"equation.type=heat", "boundary.all=periodic", "scheme.space=fd"},
      {"equation.type=wave", "equation.speed=1", "boundary.all=absorbing"},
      {"equation.type=wave", "equation.speed=1", "boundary.all=absorbing", "scheme.space=fd"}};
  const Names terms{"sin(2*pi*x + 1)", " + 2*cos(2*pi*y + 1)", " + 4*sin(2*pi*z + 1)"};
  for (Names settings : variants) {
    std::string formula;
    for (int dimension = 1; dimension <= 3; ++dimension) {
      formula += terms[dimension - 1];
      settings.insert(settings.end(), {testing::cells(dimension, 7), "initial.u=" + formula});
      SCOPED_TRACE(listed(settings));
      const Piece piece = initial_piece(settings);
      double largest_error = 0;
      for_each_value(piece, [&](Int number, const Point& at) {
        const double exact = std::sin(2 * M_PI * at[0] + 1) +
                             (dimension > 1) * 2 * std::cos(2 * M_PI * at[1] + 1) +
                             (dimension > 2) * 4 * std::sin(2 * M_PI * at[2] + 1);
        largest_error = std::max(largest_error, std::abs(piece.arrays[0].values.at(number) - exact));
      });
      EXPECT_LT(largest_error, 1e-12);
      double cells = 1;
      for (int axis = 0; axis < dimension; ++axis) cells *= std::max<double>(piece.points.size(axis) - 1, 0);
      EXPECT_EQ(all_ranks().sum(cells), std::pow(7, dimension));
    }
  }
}

TEST(Piece, JoinsComponentsIntoVectors) {
  const Piece piece = initial_piece({"grid.cells=[12, 10]", "equation.type=burgers", "boundary.all=outflow",
                                     "initial={u = 'x', v = '2 + y'}"});
  const Array& velocity = piece.arrays.back();
  EXPECT_EQ(velocity.name, "velocity");
  EXPECT_EQ(velocity.components, 3);
  for_each_value(piece, [&](Int number, const Point& at) {
    EXPECT_NEAR(velocity.values.at(3 * number), at[0], 1e-14);
    EXPECT_NEAR(velocity.values.at(3 * number + 1), 2 + at[1], 1e-14);
    EXPECT_EQ(velocity.values.at(3 * number + 2), 0);
  });
}

TEST(Piece, HidesTheCellsOfASolid) {
  const Piece piece = initial_piece({"grid={cells = [10, 10], solid = 'x - 0.31'}", "equation.type=heat",
                                     "boundary={all.neumann = 0, solid.dirichlet = 0}", "initial.u=1"});
  for_each_value(piece,
                 [&](Int number, const Point& at) { EXPECT_EQ(piece.hidden_cells.at(number), at[0] < 0.3); });
}

}  // namespace
}  // namespace halopde::insitu
