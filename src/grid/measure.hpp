// Figures of a field that have the same bits on any rank count. They cover the stated domain.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/exact_sum.hpp"
#include "grid/coefficient.hpp"

namespace halopde {

// On a grid with a solid, NaN marks the values inside it, and all of these pass over them.

/// The midpoint rule on cells and the trapezoidal rule on nodes, over this rank's piece.
class Quadrature {
 public:
  /// For any field with the staggering and the owned values of this one.
  Quadrature(const Domain& domain, const Field& field);

  const Box& box() const { return box_; }
  /// `values` stand for row (j, k) of box().
  void add_row(Int j, Int k, std::span<const double> values, ExactSum& sum) const;
  ExactSum local_integral(const Field& field) const;

 private:
  Box box_;
  bool skips_nan_;
  std::array<std::vector<double>, 3> weights_;
};

struct FieldFigures {
  double min = 0;
  double max = 0;
  double integral = 0;
};
/// Collective.
FieldFigures figures_of(const Domain& domain, const Field& field);

/// The integral of |e|, the root of the integral of e^2, and the largest |e|.
struct Norms {
  double l1 = 0;
  double l2 = 0;
  double linf = 0;
};
/// Of the field less `reference` at that time. Collective.
Norms error_norms(const Domain& domain, const Field& field, const Coefficient& reference, double time);

/// The first owned value that is NaN or infinite, on this rank.
std::optional<Index> first_non_finite(const Domain& domain, const Field& field);

/// Multilinear interpolation at fixed points. It reads no ghosts: between the last centre and a wall the
/// last two values are extended linearly, and values inside a solid are left out of the mean.
class Interpolation {
 public:
  Interpolation(const Domain& domain, const Staggering& staggering, const std::vector<Point>& points);

  /// Appends this rank's terms: `terms_per_point()` numbers for each point, zero where another rank owns one.
  /// Terms of many fields and times can be summed over the ranks at once, and then combined.
  void append_terms(const Field& field, std::vector<double>& terms) const;
  std::size_t terms_per_point() const { return corners_; }
  /// The values at the points, from one field's terms summed over the ranks.
  std::vector<double> combine(std::span<const double> terms) const;
  /// All three steps. Collective.
  std::vector<double> operator()(const Field& field) const;

 private:
  struct Corner {
    Index index;
    double weight;
  };
  Communicator ranks_;
  std::size_t corners_;
  std::vector<Corner> stencil_;
};

}  // namespace halopde
