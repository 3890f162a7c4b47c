// What shallow water adds to a step: the primitive form for Hancock's predictor, drying, and Manning's
// friction u_t = -g n^2 |u| u / h^(4/3).
#include "models/conservation/laws/water_rows.hpp"
#include "models/conservation/schemes/cube_root.hpp"
#include "models/conservation/schemes/hancock.hpp"

namespace halopde::conservation {
namespace {

Values<3> dried(const Values<3>& state, double in_place_of_negative) {
  const bool dry = state[depth] <= dry_depth;
  return {state[depth] < 0 ? in_place_of_negative : state[depth], dry ? 0 : state[across],
          dry ? 0 : state[along]};
}

template <bool OverBed>
struct WaterPredictor {
  static constexpr std::size_t primitives = OverBed ? 4 : 3, inputs = primitives;
  using State = Values<primitives>;

  static constexpr bool takes_notes = true;

  double gravity;
  const double* level_slopes = nullptr;
  double zero = 0;

  double note(const State& cell) const { return Water{gravity}.celerity(greater(zero, cell[depth])); }
  State tempered(State slopes, Int i) const {
    if constexpr (OverBed) slopes[level] = level_slopes[i];
    return slopes;
  }
  State transport(const State& w, const State& slopes) const {
    const double spreading = w[across] * slopes[depth] + w[depth] * slopes[across];
    State change{spreading, w[across] * slopes[across] + gravity * slopes[OverBed ? level : depth],
                 w[across] * slopes[along]};
    if constexpr (OverBed) change[level] = spreading;
    return change;
  }
  State on_face(State w) const {
    w[depth] = greater(zero, w[depth]);
    return w;
  }
};

void find_level_slopes(Int count, const PredictorRows& rows, double* slopes) {
  with_limiter(rows.limiter, [&](auto limiter) {
    for_each_cell(count, [=, cells = rows.cells, gentle = Minmod{}](Int i) {
      const auto h = each<3>([&](std::size_t n) { return cells[n][depth][i]; });
      const double below = cells[1][level][i] - cells[0][level][i],
                   above = cells[2][level][i] - cells[1][level][i];
      const double slope = limiter(below, above);
      const double caution = film_caution(h[1], h[0], h[2], slope);
      slopes[i] = caution > 0 ? (2 - caution) * gentle(below, above) : slope;
    });
  });
}

template <bool WithFriction>
struct WaterCorrector {
  static constexpr std::size_t size = 3;

  // With z = dt times the friction's rate at the half step, this decays as 1 / (1 + z + z^2 / 2): of second
  // order, never through zero, and it keeps a flow in which friction balances the slope, however thin.
  static Values<3> settled(const Values<3>& old, Values<3> moved, const double* note, Int i) {
    if constexpr (WithFriction) {
      const double z = note[i];
      moved[across] = ((2 + z) * moved[across] - z * old[across]) / (2 + z * (2 + z));
    }
    return dried(moved, 0);
  }
};

// g n^2 / h^(4/3), from h^(-1/3).
double drag_of(double gravity, double manning, double root) {
  const double factor = manning * (root * root);
  return gravity * factor * factor;
}

// An implicit step u (1 + drag |u|) = w divides w by this.
double implicit_divisor(double drag, double speed) { return 0.5 + std::sqrt(0.25 + drag * speed); }

double magnitude(double a, double b) { return std::sqrt(a * a + b * b); }

// An implicit half step for the velocity across the faces. That along them is braked in its own sweep; here
// it counts as driven just enough to stay as it is.
void brake_half_step(const WaterRow& row, const PredictorRows& rows) {
  const double gravity = row.water.gravity * rows.dt / 2;
  double* drag = rows.notes[1];
  double* driven = rows.notes[2];
  const auto mean = [lower = rows.lower, upper = rows.upper](int k, Int i) {
    return 0.5 * (lower[k][i] + upper[k][i]);
  };
  double* h = rows.notes[3];
  for_each_cell(row.count, [=, least = dry_depth](Int i) {
    h[i] = greater(mean(depth, i), least);
    drag[i] = guess_inverse_cube_root(h[i]);
  });
  for_each_cell(row.count, [=, cell = rows.cells[1]](Int i) {
    driven[i] = magnitude(cell[across][i], cell[along][i]);
    drag[i] = refine_inverse_cube_root(h[i], drag[i]);
  });
  for_each_cell(row.count, [=, manning = row.manning](Int i) {
    drag[i] = drag_of(gravity, manning[i], refine_inverse_cube_root(h[i], drag[i]));
  });
  for_each_cell(row.count, [=](Int i) {
    driven[i] = magnitude(mean(across, i), mean(along, i) * (1 + drag[i] * driven[i]));
  });
  for_each_cell(row.count, [=, lower = rows.lower[across], upper = rows.upper[across]](Int i) {
    const double divisor = implicit_divisor(drag[i], driven[i]);
    const double kept = 1 / divisor;
    lower[i] *= kept;
    upper[i] *= kept;
    drag[i] = 2 * (divisor - 1);  // the corrector's z
  });
}

}  // namespace

void water_predict(const WaterRow& row, const PredictorRows& rows) {
  if (row.over_bed) {
    find_level_slopes(row.count, rows, rows.notes[3]);
    hancock_predict(WaterPredictor<true>{row.water.gravity, rows.notes[3]}, row.count, rows);
  } else {
    hancock_predict(WaterPredictor<false>{row.water.gravity}, row.count, rows);
  }
  if (row.manning) brake_half_step(row, rows);
}

void water_correct(const WaterRow& row, const CorrectorRows& rows) {
  if (row.manning) {
    hancock_correct(WaterCorrector<true>{}, row.count, rows);
  } else {
    hancock_correct(WaterCorrector<false>{}, row.count, rows);
  }
}

void water_dry_out(Int count, const Rows& result, double in_place_of_negative) {
  for_each_cell(count, [=](Int i) { store(dried(load<3>(result, i), in_place_of_negative), result, i); });
}

void water_brake(const WaterRow& row, const std::array<Rows, 2>& state_and_result, double dt,
                 double explicit_part) {
  const double gravity = row.water.gravity * dt;
  for_each_cell(row.count, [=, manning = row.manning, result = state_and_result[1]](Int i) {
    const Values<3> old = load<3>(state_and_result[0], i), moved = load<3>(result, i);
    const auto drag_on_discharge = [&](double h) {
      return drag_of(gravity, manning[i], inverse_cube_root(greater(h, dry_depth))) / greater(h, dry_depth);
    };
    const double old_drag = drag_on_discharge(old[depth]), old_size = magnitude(old[1], old[2]);
    const double stiffness = old_drag * greater(old_size, magnitude(moved[1], moved[2]));
    const double share = explicit_part / greater(stiffness, explicit_part + 1e-300);
    const double loss = share * old_drag * old_size;
    const double qx = moved[1] - loss * old[1], qy = moved[2] - loss * old[2];
    const double kept =
        1 / implicit_divisor((1 - share) * drag_on_discharge(moved[depth]), magnitude(qx, qy));
    result[1][i] = kept * qx;
    result[2][i] = kept * qy;
  });
}

}  // namespace halopde::conservation
