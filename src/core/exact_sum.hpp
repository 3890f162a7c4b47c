// A sum whose bits do not depend on the order of its terms, nor on how they are shared among ranks.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/communicator.hpp"

namespace halopde {

/// Each term is cut at fixed binary places into slices that add without rounding, as in Demmel and Nguyen's
/// binned sums. The three bins from the largest term down are kept: 80 bits or more below that term.
class ExactSum {
 public:
  void add(double term) { add(std::span<const double>(&term, 1)); }
  void add(std::span<const double> terms);
  /// Adds values[i] * (weights[i] * factor), in one pass. With `skips_nan`, a NaN counts as 0.
  void add_products(std::span<const double> values, const double* weights, double factor, bool skips_nan);
  void add(const ExactSum& other);
  /// NaN if any term was not finite, or above 1e290.
  double value() const;

 private:
  __extension__ using Wide = __int128;
  static constexpr int kept_bins = 3;
  void raise_top(int bin);
  template <class Term>
  void add_each(std::size_t count, const Term& term);

  std::array<Wide, kept_bins> units_{};  // of bins top_, top_ - 1, top_ - 2
  int top_ = kept_bins - 1;
  bool finite_ = true;
};

/// Replaces each sum by its total over all ranks, in one reduction. Collective.
void sum_over_ranks(const Communicator& ranks, std::span<ExactSum> sums);

}  // namespace halopde
