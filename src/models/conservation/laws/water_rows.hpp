// The kernels of shallow water, with the quantities of WaterQuantity. The level is there over a bed alone.
#pragma once

#include "models/conservation/laws/water.hpp"
#include "models/conservation/physics.hpp"

namespace halopde::conservation {

/// Which terms a row has.
struct WaterRow {
  Water water;
  Int count = 0;
  bool over_bed = false;
  /// Manning's n in each cell; null without friction.
  const double* manning = nullptr;
  Rows scratch{};
};

void water_face_fluxes(const WaterRow& row, Flux flux, const FaceRows& rows);
/// Sets the fluxes of face `i`, on a side, to those of that side's state. The last of `given` is the bed
/// there.
void water_side_flux(const WaterRow& row, const SideCell& at, const Sample& given, const FaceRows& rows,
                     Int i);
/// The primitive state on a side, from the given unknowns and the primitive state just inside.
Values<3> water_on_side(const Water& water, int outward, const Sample& given, const Values<3>& inner);

/// A steep level under a thin film implies steps in the bed. Water held back by one would be pushed on for
/// ever, so the level gets a minmod slope there (1), and none before a much thinner film or dry land (2).
/// `slope` is half the change of level across the cell.
inline double film_caution(double h, double below, double above, double slope) {
  const double downhill = slope < 0 ? above : below;
  const double caution = 4 * downhill < h ? 2 : 1;
  return lesser(h, downhill) < 2 * std::abs(slope) ? caution : 0;
}

void water_predict(const WaterRow& row, const PredictorRows& rows);
void water_correct(const WaterRow& row, const CorrectorRows& rows);

/// After an Euler step from `state`: a negative depth becomes `in_place_of_negative`, and dry cells stop.
void water_dry_out(Int count, const Rows& result, double in_place_of_negative);
/// Adds the friction of an Euler step. It is explicit as long as it changes the discharge by less than
/// `explicit_part`, and implicit beyond.
void water_brake(const WaterRow& row, const std::array<Rows, 2>& state_and_result, double dt,
                 double explicit_part);

}  // namespace halopde::conservation
