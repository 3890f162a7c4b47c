// With a and e the rates at which diffusion and upwinding damp a wave, and s its frequency, a theta step is
// stable if  (1 - 2 theta_c) dt s^2 <= (a + e) (2 - dt ((1 - 2 theta) a + (1 - 2 theta_c) e)).
// The shortest and the longest waves decide that.
#include "models/diffusion/stability.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace halopde::diffusion {
namespace {

// w . D^-1 w, by elimination on the symmetric part of D.
double resistance_along(Point w, Matrix3 diffusion) {
  double sum = 0;
  for (int pivot = 0; pivot < 3; ++pivot) {
    const double diagonal = diffusion[pivot][pivot];
    if (!(diagonal > 0)) {
      if (w[pivot] != 0) return unlimited;
      continue;
    }
    sum += w[pivot] * w[pivot] / diagonal;
    for (int a = pivot + 1; a < 3; ++a) {
      const double share = (diffusion[a][pivot] + diffusion[pivot][a]) / (2 * diagonal);
      w[a] -= share * w[pivot];
      for (int b = pivot + 1; b < 3; ++b)
        diffusion[a][b] -= share * (diffusion[b][pivot] + diffusion[pivot][b]) / 2;
    }
  }
  return sum;
}

// Lax-Wendroff convection is stable on long waves. In several dimensions it needs sum of courant^(2/3) <= 1.
double lax_wendroff_step(const Spec& spec, const LocalRates& rates) {
  const double shortest = shortest_wave_rate(spec.space);
  double roots = 0;
  double weakest = unlimited;
  for (int axis = 0; axis < spec.dimension(); ++axis) {
    roots += std::cbrt(rates.transport[axis] * rates.transport[axis]);
    weakest = std::min(weakest, shortest * rates.diffusion[axis][axis]);
  }
  const double linear = (1 - 2 * spec.theta) * (spec.theta <= 0.5 ? rates.radius : weakest);
  const double square = std::max(0.0, 1 - 2 * spec.theta_convection) * shortest / 2 * roots * roots * roots;
  const double rate = (linear + std::sqrt(linear * linear + 8 * square)) / 4;
  return rate > 0 ? 1 / rate : unlimited;
}

// D + E
Matrix3 damping_of(const Spec& spec, const LocalRates& rates) {
  Matrix3 damping = rates.diffusion;
  for (int a = 0; a < spec.dimension(); ++a) {
    damping[a][a] += numerical_diffusivity(spec.convection, rates.transport[a], 1, damping[a][a]).value;
  }
  return damping;
}

// The scheme solves a damped wave equation, whose waves must outrun the flow. In 1D that is courant <= 1.
double dufort_frankel_step(const Spec& spec, const LocalRates& rates) {
  const Matrix3 damping = damping_of(spec, rates);
  const double trace = damping[0][0] + damping[1][1] + damping[2][2];
  const Point& w = rates.transport;
  if (trace == 0) return 1 / (std::abs(w[0]) + std::abs(w[1]) + std::abs(w[2]));
  return 1 / std::sqrt(trace * resistance_along(w, damping));
}

double theta_step(const Spec& spec, const LocalRates& rates) {
  const double shortest = shortest_wave_rate(spec.space);
  const double explicitness = std::max(0.0, 1 - 2 * spec.theta_convection);
  const double surplus = std::max(0.0, 2 * spec.theta - 1);
  double short_waves = std::max(0.0, 1 - 2 * spec.theta) * std::max(0.0, rates.radius);
  const Matrix3 damping = damping_of(spec, rates);
  for (int a = 0; a < spec.dimension(); ++a) {
    const double own = rates.diffusion[a][a];
    short_waves += shortest * std::max(0.0, explicitness * (damping[a][a] - own) - surplus * own);
  }
  const double long_waves =
      explicitness > 0 ? explicitness * resistance_along(rates.transport, damping) : 0.0;
  const double rate = std::max(short_waves, long_waves);
  return rate > 0 ? 2 / rate : unlimited;
}

}  // namespace

double LocalRates::cell_peclet() const {
  double largest = 0;
  for (int a = 0; a < 3; ++a) {
    if (transport[a] != 0)
      largest = std::max(largest, std::abs(transport[a]) / std::max(0.0, diffusion[a][a]));
  }
  return largest;
}

LocalRates rates_of(const Point& speed, const Matrix3& diffusivity, double capacity, const Point& widths) {
  LocalRates rates;
  for (int a = 0; a < 3; ++a) {
    rates.transport[a] = speed[a] / (capacity * widths[a]);
    for (int b = 0; b < 3; ++b)
      rates.diffusion[a][b] = diffusivity[a][b] / (capacity * widths[a] * widths[b]);
    rates.diffusion[a][a] = std::max(0.0, rates.diffusion[a][a]);
  }
  return rates;
}

LocalRates rates_at(Discretisation& discretisation, const Index& index, double u) {
  const Lattice& lattice = discretisation.lattice();
  const Medium& medium = discretisation.scheme().medium();
  const Place place = lattice.place(index);
  Point speed{};
  Point widths{1, 1, 1};
  for (int axis = 0; axis < lattice.dimension(); ++axis) {
    speed[axis] = medium.speed(axis, place);
    widths[axis] = (lattice.gap(axis, index[axis] - 1) + lattice.gap(axis, index[axis])) / 2;
  }
  return rates_of(speed, medium.tensor(place, u), medium.capacity(place), widths);
}

double shortest_wave_rate(Space space) {
  switch (space) {
    case Space::fd4: return 16.0 / 3;
    case Space::fd_skewed: return 2;
    case Space::fem: return 12;
    default: return 4;
  }
}

double stable_step(const Spec& spec, const LocalRates& rates) {
  if (spec.stepping == Stepping::richardson) return 0;
  if (spec.stepping == Stepping::dufort_frankel) return dufort_frankel_step(spec, rates);
  return spec.convection == Convection::lax_wendroff ? lax_wendroff_step(spec, rates)
                                                     : theta_step(spec, rates);
}

std::optional<std::string> peclet_warning(const Spec& spec, double cell_peclet) {
  if (spec.convection != Convection::centered || !(cell_peclet > 2 * (1 + 1e-9))) return std::nullopt;
  return fmt::format(
      "the cell Péclet number reaches {:.3g}, and above 2 centered convection can oscillate: refine the "
      "grid{}",
      cell_peclet, spec.space == Space::fd4 ? "" : ", or set scheme.convection = \"exponential\"");
}

void StepLimit::survey(const Field& u) {
  const Spec& spec = discretisation_->spec();
  const bool convects = spec.has_convection();
  const bool keeps_points = spec.source.uses(Variable::u);
  if (!convects && !keeps_points) {  // the step then falls with the radius alone
    double largest = 0;
    discretisation_->for_each_diagonal([&](const Index& /*index*/, const Diagonal& diagonal) {
      largest = std::max(largest, diagonal.radius / diagonal.mass);
    });
    limit_ = stable_step(spec, {.radius = largest});
    return;
  }
  if (keeps_points && !limit_) {
    urgency_ = discretisation_->make_field();
    damping_share_ = discretisation_->make_field();
  }
  double least = unlimited;
  discretisation_->for_each_diagonal([&](const Index& index, const Diagonal& diagonal) {
    LocalRates rates = convects ? rates_at(*discretisation_, index, u[index]) : LocalRates{};

    rates.radius = diagonal.radius / diagonal.mass;
    const double step = stable_step(spec, rates);
    least = std::min(least, step);
    if (!keeps_points) return;
    const double capacity =
        discretisation_->scheme().medium().capacity(discretisation_->lattice().place(index));
    urgency_[index] = 1 / step;
    damping_share_[index] = std::max(0.0, 0.5 - spec.theta) / capacity;
  });
  limit_ = least;
}

double StepLimit::operator()(double time, const Field& u) {
  const Spec& spec = discretisation_->spec();
  if (!spec.has_step_limit()) return unlimited;
  if (!limit_ || spec.changes()) survey(u);
  if (!spec.source.uses(Variable::u) || spec.theta >= 0.5) return *limit_;

  const Field& slopes = discretisation_->source().slopes(time, u);
  const Box& box = u.owned();
  double most = 0;
  for_each_row(box, [&](Int j, Int k) {
    const double* slope = slopes.at(box.lower[0], j, k);
    const double* urgency = urgency_.at(box.lower[0], j, k);
    const double* share = damping_share_.at(box.lower[0], j, k);
    for (Int i = 0; i < box.size(0); ++i)
      most = std::max(most, urgency[i] - share[i] * std::min(0.0, slope[i]));
  });
  return 1 / most;
}

}  // namespace halopde::diffusion
