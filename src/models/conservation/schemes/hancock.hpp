// The two halves of a MUSCL-Hancock step along one axis, as templates over a pointwise equation. It has:
//   size, primitives, inputs     its unknowns, the quantities with slopes, and those with its coefficients
//   tempered(slopes, i)          the slopes to use, given the limiter's
//   transport(cell, slopes)      A(w) w_x of the primitive form w_t + A(w) w_x = 0
//   on_face(w)                   w, made admissible
//   note(cell), if takes_notes   a number for the fluxes that is cheaper to find here
//   settled(old, new, note, i)   the new state, made admissible and with its stiff terms
#pragma once

#include "models/conservation/physics.hpp"
#include "models/conservation/schemes/limiters.hpp"

namespace halopde::conservation {

/// w on a face = w +- h/2 w_x - dt/2 A(w) w_x
template <class Equation>
void hancock_predict(const Equation& equation, Int count, const PredictorRows& rows) {
  constexpr std::size_t size = Equation::primitives;
  with_limiter(rows.limiter, [&](auto limiter) {
    for_each_cell(count, [=](Int i) {
      const auto cell = load<Equation::inputs>(rows.cells[1], i);
      const auto limited = each<size>([&](std::size_t k) {
        return limiter(cell[k] - rows.cells[0][k][i], rows.cells[2][k][i] - cell[k]);
      });
      const auto slopes = equation.tempered(limited, i);
      if constexpr (Equation::takes_notes) rows.notes[0][i] = equation.note(cell);
      const auto transport = equation.transport(cell, slopes);
      const auto later =
          each<size>([&](std::size_t k) { return cell[k] - rows.dt_per_width * transport[k]; });
      store(equation.on_face(each<size>([&](std::size_t k) { return later[k] - slopes[k]; })), rows.lower, i);
      store(equation.on_face(each<size>([&](std::size_t k) { return later[k] + slopes[k]; })), rows.upper, i);
    });
  });
}

template <class Equation>
void hancock_correct(const Equation& equation, Int count, const CorrectorRows& rows) {
  constexpr std::size_t size = Equation::size;
  for_each_cell(count, [=](Int i) {
    const auto state = load<size>(rows.state, i);
    const auto moved = each<size>(
        [&](std::size_t k) { return state[k] - rows.dt_per_width * (rows.above[k][i] - rows.below[k][i]); });
    store(equation.settled(state, moved, rows.note, i), rows.result, i);
  });
}

}  // namespace halopde::conservation
