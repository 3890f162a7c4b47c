// The fluxes of shallow water through faces: balanced over any bed, and never more than a cell holds.
#include "models/conservation/laws/water_rows.hpp"

namespace halopde::conservation {
namespace {

// The row of the momentum flux that the cell above a face sees.
constexpr int seen_from_above = most_quantities - 1;

// A cell's two faces may take h (dx/dt +- u) / 2, which together is all of its water. No smooth flow asks for
// more within the stability limit. If both axes act at once, each has what the velocities ask for, and they
// share the rest as they share the Courant number of the waves.
template <bool BothAxes>
double allowance(const FaceRows& rows, const Rows& cell, Int i, double direction) {
  const double u = cell[across][i];
  double reach = rows.mesh_speed;
  if constexpr (BothAxes) {
    reach = std::abs(u) +
            (reach - std::abs(u) - rows.aspect * std::abs(cell[along][i])) * (1 / (1 + rows.aspect));
  }
  return 0.5 * cell[depth][i] * (u + direction * reach);
}

// The weight of the water in the cell below the face, on the slope of its own surface: g h (change of level).
double surface_push(const Water& water, const FaceRows& rows, Int i) {
  return 0.5 * water.gravity * (rows.left[depth][i] + rows.left_far[depth][i]) *
         (rows.left[level][i] - rows.left_far[level][i]);
}

// The rows of scratch over a bed.
enum Sill { left_depth, right_depth, left_pressure, right_pressure };

// The hydrostatic reconstruction of Audusse et al. (2004) in the form of Chen and Noelle (2017): only water
// above the higher bed meets the face, and water that falls from a step gains by the drop. Each cell sees the
// flux less the pressure of its own side, which surface_push() restores.
void lift_over_sills(const WaterRow& row, const FaceRows& rows) {
  for_each_cell(row.count, [=, water = row.water, result = row.scratch](Int i) {
    const Values<2> h{rows.left[depth][i], rows.right[depth][i]},
        top{rows.left[level][i], rows.right[level][i]};
    const double sill = lesser(greater(top[0] - h[0], top[1] - h[1]), lesser(top[0], top[1]));
    const auto over = each<2>([&](std::size_t side) { return lesser(top[side] - sill, h[side]); });
    const auto pressure = each<2>([&](std::size_t side) {
      return water.gravity * over[side] * ((top[side] - sill) - 0.5 * over[side]);
    });
    store<4>({over[0], over[1], pressure[0] - surface_push(water, rows, i), pressure[1]}, result, i);
  });
}

// A step in the bed is part of a wall, and pushes back on water that moves at it. Split sweeps need that
// damping: without it, still water over a bed that the grid does not resolve starts to sway. It goes with the
// square of the step, so it vanishes on a smooth bed, and it stops growing at a low Froude number, so it
// spares fronts.
void push_back_from_sills(const WaterRow& row, const FaceRows& rows) {
  constexpr double highest_froude = 0.1;
  for_each_cell(row.count, [=, sills = row.scratch, least = dry_depth](Int i) {
    const auto reaction = [&](const Rows& face, double over, double celerity) {
      const double blocked = face[depth][i] - over;
      const double u =
          lesser(greater(face[across][i], -highest_froude * celerity), highest_froude * celerity);
      return celerity * u * blocked * blocked / greater(face[depth][i], least);
    };
    const double left = reaction(rows.left, sills[left_depth][i], rows.left_note[i]);
    const double right = reaction(rows.right, sills[right_depth][i], rows.right_note[i]);
    sills[left_pressure][i] -= left;
    sills[right_pressure][i] += right;
  });
}

// The depths on a face lie between those of its two cells, whose celerities the predictor has noted. That
// takes the root out of the longest chain of operations in a step.
struct NotedWater {
  static constexpr std::size_t size = 2;
  using State = Values<3>;

  Water water;

  static Values<2> conserved(const State& s) { return Water::conserved({s[depth], s[across]}); }
  Values<2> flux(const State& s) const { return water.flux({s[depth], s[across]}); }
  static Waves waves(const State& l, const State& r) {
    return Water::waves_around(l[across], r[across], greater(l[2], r[2]));
  }
};

void solve_riemann_problems(const WaterRow& row, Flux flux, const FaceRows& rows) {
  std::array<Rows, 2> states{rows.left, rows.right};
  if (row.over_bed) {
    states[0][depth] = row.scratch[left_depth];
    states[1][depth] = row.scratch[right_depth];
  }
  if (flux != Flux::hll || !rows.left_note)
    return fluxes_between(row.water, flux, row.count, states, rows.flux);
  for_each_cell(row.count, [=, water = NotedWater{row.water}, hll = HllFlux{}, left_note = rows.left_note,
                            right_note = rows.right_note, result = rows.flux](Int i) {
    const NotedWater::State left{states[0][depth][i], states[0][across][i], left_note[i]};
    const NotedWater::State right{states[1][depth][i], states[1][across][i], right_note[i]};
    store(hll(water, left, right), result, i);
  });
}

// Holds back what a cell cannot give, with its momentum, and carries the velocity along the face with the
// rest.
template <bool OverBed, bool BothAxes>
void ration(const WaterRow& row, const FaceRows& rows) {
  for_each_cell(row.count, [=, zero = 0.0](Int i) {
    const double asked = rows.flux[depth][i];
    const double mass = lesser(allowance<BothAxes>(rows, rows.left_cell, i, 1),
                               greater(allowance<BothAxes>(rows, rows.right_cell, i, -1), asked));
    const auto carried = [&](double amount, int k) {
      return greater(amount, zero) * rows.left[k][i] + lesser(amount, zero) * rows.right[k][i];
    };
    const double momentum = rows.flux[across][i] - carried(asked - mass, across);
    if constexpr (OverBed) {
      store<4>({mass, momentum - row.scratch[left_pressure][i], carried(mass, along),
                momentum - row.scratch[right_pressure][i]},
               rows.flux, i);
    } else {
      store<3>({mass, momentum, carried(mass, along)}, rows.flux, i);
    }
  });
}

}  // namespace

// In short loops, whose iterations a processor can overlap.
void water_face_fluxes(const WaterRow& row, Flux flux, const FaceRows& rows) {
  if (row.over_bed) lift_over_sills(row, rows);
  if (row.over_bed && rows.left_note) push_back_from_sills(row, rows);
  solve_riemann_problems(row, flux, rows);
  if (flux == Flux::centered) {
    for_each_cell(row.count, [left = rows.left, right = rows.right, result = rows.flux[along]](Int i) {
      const auto carried = [&](const Rows& side) {
        return side[depth][i] * side[across][i] * side[along][i];
      };
      result[i] = 0.5 * (carried(left) + carried(right));
    });
  } else if (rows.aspect > 0) {
    (row.over_bed ? ration<true, true> : ration<false, true>)(row, rows);
  } else {
    (row.over_bed ? ration<true, false> : ration<false, false>)(row, rows);
  }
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
  const double most = allowance<true>(rows, upper ? rows.left_cell : rows.right_cell, i, at.outward);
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
