// Copies a rank's part of the output fields into the form that an in-situ backend takes.
#include "insitu/piece.hpp"

#include <cmath>

#include "grid/halo.hpp"

namespace halopde::insitu {
namespace {

Box corners_of(const Box& cells, const Grid& grid) {
  Box points = cells;
  for (int axis = 0; axis < grid.dimension; ++axis) ++points.upper[axis];
  return cells.empty() ? Box{} : points;
}

Piece piece_without_values(const Domain& domain) {
  const Grid& grid = domain.grid();
  Piece piece{.points = corners_of(stated_cells(domain), grid),
              .all_points = corners_of(grid.stated(), grid)};
  if (grid.is_stretched()) piece.positions.fill({0.0});
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const Axis& along = grid.axes[axis];
    piece.origin[axis] = along.lower;
    piece.spacing[axis] = along.spacing();
    if (grid.is_stretched()) {
      piece.positions[axis] =
          along.positions(Location::node, piece.points.lower[axis], piece.points.upper[axis]);
    }
  }
  return piece;
}

std::vector<double> dense_values(const Field& field, const Box& box) {
  std::vector<double> values(static_cast<std::size_t>(box.count()));
  if (!box.empty()) field.pack(box, values.data());
  return values;
}

/// The last points of a piece are owned by the next rank, or lie across a periodic side.
std::vector<double> point_values(const Domain& domain, const Field& field, const Box& points) {
  Field with_ghosts(domain, field.staggering(), 1);
  with_ghosts.copy_from(field, with_ghosts.owned());
  HaloExchange(domain, Reach::box)({&with_ghosts});
  return dense_values(with_ghosts, points);
}

Array joined(const VectorField& vector, const std::vector<Array>& scalars) {
  Array array{vector.name, 3, std::vector<double>(3 * scalars.front().values.size())};
  for (std::size_t component = 0; component < vector.components.size(); ++component) {
    for (const Array& scalar : scalars) {
      if (scalar.name != vector.components[component]) continue;
      for (std::size_t i = 0; i < scalar.values.size(); ++i)
        array.values[3 * i + component] = scalar.values[i];
    }
  }
  return array;
}

/// NaN marks the inside of a solid. With values at points, one such corner hides a cell.
std::vector<std::uint8_t> cells_in_solid(const Piece& piece, const Domain& domain) {
  const Box cells = stated_cells(domain);
  const std::vector<double>& values = piece.arrays.front().values;
  std::vector<std::uint8_t> hidden;
  for_each_index(cells, [&](const Index& cell) {
    bool inside = false;
    if (piece.values_at_points) {
      const Box corners = corners_of({cell, {cell[0] + 1, cell[1] + 1, cell[2] + 1}}, domain.grid());
      for_each_index(corners,
                     [&](const Index& at) { inside |= std::isnan(values[piece.points.offset(at)]); });
    } else {
      inside = std::isnan(values[cells.offset(cell)]);
    }
    hidden.push_back(inside);
  });
  return hidden;
}

}  // namespace

Box stated_cells(const Domain& domain) { return intersection(domain.owned(), domain.grid().stated()); }

Piece piece_of(const Run& run) {
  const Problem& problem = *run.checked.problem;
  Piece piece = piece_without_values(run.domain);
  piece.values_at_points = problem.staggering()[0] == Location::node;
  const auto add = [&](const std::vector<NamedField>& fields) {
    for (const NamedField& named : fields) {
      piece.arrays.push_back({named.name, 1,
                              piece.values_at_points ? point_values(run.domain, *named.field, piece.points)
                                                     : dense_values(*named.field, stated_cells(run.domain))});
    }
  };
  add(run.model.outputs());
  add(run.model.derived_outputs());
  for (const VectorField& vector : problem.vectors()) piece.arrays.push_back(joined(vector, piece.arrays));
  if (problem.grid().solid) piece.hidden_cells = cells_in_solid(piece, run.domain);
  return piece;
}

}  // namespace halopde::insitu
