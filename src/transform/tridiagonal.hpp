// Solves a tridiagonal system on every grid line along one axis, across ranks.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "grid/field.hpp"

namespace halopde {

/// lower u[i - 1] + diagonal u[i] + upper u[i + 1], with i along the solver's axis, at some points.
struct TridiagonalWeights {
  std::span<double> lower;
  std::span<double> diagonal;
  std::span<double> upper;
};

/// Thomas's algorithm, vectorised across lines. It does not pivot: the systems should be diagonally dominant.
///
/// On a periodic axis the lines close on themselves; on another, the weights that reach past the ends are
/// ignored. No line moves between ranks: they exchange two numbers for each. All members are collective.
class Tridiagonal {
 public:
  Tridiagonal(const Domain& domain, int axis, const Staggering& staggering = at_cells);
  Tridiagonal(Tridiagonal&&) noexcept;
  Tridiagonal& operator=(Tridiagonal&&) noexcept;
  ~Tridiagonal();

  /// `of_row(j, k, weights)` fills in the weights at the owned points of that row along x, whatever the axis.
  void factorise(const std::function<void(Int j, Int k, const TridiagonalWeights& weights)>& of_row);
  /// The same system on every line, which takes next to no time or memory. `of_line(weights)` fills in the
  /// weights at the owned indices along the axis.
  void factorise_alike(const std::function<void(const TridiagonalWeights& weights)>& of_line);
  /// Replaces the right-hand sides in the owned values by the solutions.
  void solve(Field& values);

  /// What factorise() keeps for each point, for planning; 8 more on an axis that is cut or periodic.
  static constexpr double bytes_per_point = 24;

 private:
  class Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace halopde
