// The longest stable step, by von Neumann's analysis with the coefficients of each point.
#pragma once

#include <optional>
#include <string>

#include "models/diffusion/discretisation.hpp"

namespace halopde::diffusion {

/// The coefficients at a point, as rates.
struct LocalRates {
  /// (v + b) / (C h), and D_ab / (C h_a h_b).
  Point transport{};
  Matrix3 diffusion{};
  /// The largest eigenvalue of diffusion and reaction.
  double radius = 0;

  /// The largest |v + b| h / D along an axis.
  double cell_peclet() const;
};

/// From the speeds, D and C at a point, and the widths of its cell. It leaves the radius at zero.
LocalRates rates_of(const Point& speed, const Matrix3& diffusivity, double capacity, const Point& widths);
LocalRates rates_at(Discretisation& discretisation, const Index& index, double u);

/// The eigenvalue of the shortest wave along one axis, in units of D / (C h^2).
double shortest_wave_rate(Space space);
double stable_step(const Spec& spec, const LocalRates& rates);
std::optional<std::string> peclet_warning(const Spec& spec, double cell_peclet);

/// The least stable step over a rank's points, found again only when it can have changed.
class StepLimit {
 public:
  /// For the system as it is frozen. The discretisation must outlive this.
  explicit StepLimit(Discretisation& discretisation) : discretisation_(&discretisation) {}
  double operator()(double time, const Field& u);

 private:
  void survey(const Field& u);

  Discretisation* discretisation_;
  std::optional<double> limit_;
  // With a source that uses u: 1 / limit at each point without it, and what a unit of -df/du adds.
  Field urgency_;
  Field damping_share_;
};

}  // namespace halopde::diffusion
