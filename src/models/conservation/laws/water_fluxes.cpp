// The fluxes of shallow water through faces: balanced over any bed, and never more than a cell holds.
#include <type_traits>

#include "models/conservation/laws/water_rows.hpp"

namespace halopde::conservation {
namespace {

// The row of the momentum flux that the cell above a face sees.
constexpr int seen_from_above = most_quantities - 1;

// A cell's two faces may take h (dx/dt +- u) / 2, which together is all of its water. No flux of first order
// within the stability limit asks for more, nor any flux of a smooth flow.
double allowance(const Rows& cell, Int i, double signed_mesh_speed) {
  return 0.5 * cell[depth][i] * (cell[across][i] + signed_mesh_speed);
}

// The weight of the water in the cell below the face, on the slope of its own surface: g h (change of level).
double surface_push(const Water& water, const FaceRows& rows, Int i) {
  return 0.5 * water.gravity * (rows.left[depth][i] + rows.left_far[depth][i]) *
         (rows.left[level][i] - rows.left_far[level][i]);
}

// Over a bed, the hydrostatic reconstruction of Audusse et al. (2004) in the form of Chen and Noelle (2017):
// only water above the higher bed meets the face, and water that falls from a step gains by the drop. Each
// cell sees the flux less the pressure of its own side, which surface_push() restores.
template <bool OverBed, class Solver>
void water_face(const Water& water, const Solver& solver, const FaceRows& rows, Int i) {
  Water::State left = load<2>(rows.left, i), right = load<2>(rows.right, i);
  const double v_left = rows.left[along][i], v_right = rows.right[along][i];
  Values<2> own_pressure{};
  if constexpr (OverBed) {
    const double level_left = rows.left[level][i], level_right = rows.right[level][i];
    const double sill = lesser(greater(level_left - left[depth], level_right - right[depth]),
                               lesser(level_left, level_right));
    const double head_left = level_left - sill, head_right = level_right - sill;
    left[depth] = lesser(head_left, left[depth]);
    right[depth] = lesser(head_right, right[depth]);
    own_pressure = {
        water.gravity * left[depth] * (head_left - 0.5 * left[depth]) - surface_push(water, rows, i),
        water.gravity * right[depth] * (head_right - 0.5 * right[depth])};
  }
  Values<2> flux = solver(water, left, right);
  double carried = 0;
  if constexpr (std::is_same_v<Solver, CenteredFlux>) {
    carried = 0.5 * (Water::conserved(left)[1] * v_left + Water::conserved(right)[1] * v_right);
  } else {
    const double mass = lesser(allowance(rows.left_cell, i, rows.mesh_speed),
                               greater(allowance(rows.right_cell, i, -rows.mesh_speed), flux[0]));
    const bool rightward = flux[0] > 0;
    flux = {mass, flux[1] + (mass - flux[0]) * (rightward ? left[across] : right[across])};
    carried = mass * (rightward ? v_left : v_right);
  }
  if constexpr (OverBed) {
    store<4>({flux[0], flux[1] - own_pressure[0], carried, flux[1] - own_pressure[1]}, rows.flux, i);
  } else {
    store<3>({flux[0], flux[1], carried}, rows.flux, i);
  }
}

}  // namespace

void water_face_fluxes(const WaterRow& row, Flux flux, const FaceRows& rows) {
  const Water water = row.water;
  with_flux(flux, [&](auto solver) {
    if constexpr (!std::is_same_v<decltype(solver), CenteredFlux>) {
      if (row.over_bed)
        return for_each_cell(row.count, [=](Int i) { water_face<true>(water, solver, rows, i); });
    }
    for_each_cell(row.count, [=](Int i) { water_face<false>(water, solver, rows, i); });
  });
}

Values<3> water_on_side(const Water& water, int outward, const Sample& given, const Values<3>& inner) {
  const Water::State state =
      water.on_side({inner[depth], outward * inner[across]}, given[depth], outward * given[across]);
  const double entering_depth = std::isnan(given[depth]) ? state[depth] : given[depth];
  const bool brings_own = state[across] < 0 && !std::isnan(given[along]) && entering_depth > dry_depth;
  return {state[depth], outward * state[across], brings_own ? given[along] / entering_depth : inner[along]};
}

void water_side_flux(const WaterRow& row, const SideCell& at, const Sample& given, const FaceRows& rows,
                     Int i) {
  const bool upper = at.outward > 0;
  const Rows& face = upper ? rows.left : rows.right;
  Values<3> inner = load<3>(face, i);
  if (row.over_bed) inner[depth] = lesser(greater(face[level][i] - given[level], 0), 2 * inner[depth]);
  const Values<3> side = water_on_side(row.water, at.outward, given, inner);
  const Values<2> flux = row.water.flux({side[depth], side[across]});
  const double most = allowance(upper ? rows.left_cell : rows.right_cell, i, at.outward * rows.mesh_speed);
  const double mass = upper ? lesser(most, flux[0]) : greater(most, flux[0]);
  double momentum = flux[1] + (mass - flux[0]) * side[across];
  if (row.over_bed) {
    momentum -= 0.5 * row.water.gravity * inner[depth] * inner[depth];
    if (upper) momentum += surface_push(row.water, rows, i);
    rows.flux[seen_from_above][i] = momentum;
  }
  store<3>({mass, momentum, mass * side[along]}, rows.flux, i);
}

}  // namespace halopde::conservation
