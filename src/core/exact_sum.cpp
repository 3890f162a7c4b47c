// One pass slices the terms for the present bins. Only if a term outgrows them is it made again.
#include "core/exact_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "core/simd.hpp"
#include "core/timers.hpp"

namespace halopde {
namespace {

constexpr int bin_bits = 40;
constexpr int lowest_exponent = -1074;
constexpr double largest_term = 1e290;
// Slices are at most 2^39 units, so far more than this many add up within 64 bits.
constexpr std::size_t chunk_terms = 4096;
constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;

int unit_exponent(int bin) { return lowest_exponent + bin_bits * bin; }

std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }

double power_of_two(int exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

// (x + rounder) - rounder is x rounded to a multiple of the bin's unit.
double rounder_of(int bin) { return 1.5 * power_of_two(unit_exponent(bin) + 52); }

struct Slices {
  /// The sums in the units of the bins top, top - 1 and top - 2.
  std::array<std::int64_t, 3> units;
  /// False if a term may need a higher bin, or is not finite.
  bool fit;
};

// The bits of x + rounder are those of the rounder plus the count of units, so slices are summed as integers.
// Magnitudes too order as their bits do, with NaN above all.
template <class Term>
Slices slices_of(const Term& term, std::size_t first, std::size_t end, int top) {
  return vectorised([term, first, end, top] {
    const double upper = rounder_of(top);
    const double middle = rounder_of(top - 1);
    const double lower = rounder_of(top - 2);
    const std::uint64_t limit = bits_of(std::min(power_of_two(unit_exponent(top + 1) - 1), largest_term));
    std::uint64_t upper_sum = 0;
    std::uint64_t middle_sum = 0;
    std::uint64_t lower_sum = 0;
    std::uint64_t excess = 0;
    for (std::size_t i = first; i < end; ++i) {
      const double whole = term(i);
      const double in_upper = whole + upper;
      const double rest = whole - (in_upper - upper);
      const double in_middle = rest + middle;
      const double in_lower = rest - (in_middle - (middle + lower));
      upper_sum += bits_of(in_upper);
      middle_sum += bits_of(in_middle);
      lower_sum += bits_of(in_lower);
      excess |= (bits_of(whole) & ~sign_bit) + (sign_bit - limit);
    }
    const auto units = [count = end - first](std::uint64_t sum, double rounder) {
      return static_cast<std::int64_t>(sum - count * bits_of(rounder));
    };
    return Slices{{units(upper_sum, upper), units(middle_sum, middle), units(lower_sum, lower)},
                  excess < sign_bit};
  });
}

// NaN if a term is.
template <class Term>
double largest_magnitude(const Term& term, std::size_t first, std::size_t end) {
  std::uint64_t largest = 0;
  for (std::size_t i = first; i < end; ++i) largest = std::max(largest, bits_of(term(i)) & ~sign_bit);
  return std::bit_cast<double>(largest);
}

// MPI's view of ExactSum: a block of bytes, added by ExactSum::add.
class SumReduction {
 public:
  SumReduction() {
    MPI_Type_contiguous(sizeof(ExactSum), MPI_BYTE, &type_);
    MPI_Type_commit(&type_);
    MPI_Op_create(&combine, 1, &operation_);
  }
  ~SumReduction() {
    MPI_Op_free(&operation_);
    MPI_Type_free(&type_);
  }
  SumReduction(const SumReduction&) = delete;
  SumReduction& operator=(const SumReduction&) = delete;

  void operator()(std::span<ExactSum> sums, MPI_Comm ranks) const {
    MPI_Allreduce(MPI_IN_PLACE, sums.data(), static_cast<int>(sums.size()), type_, operation_, ranks);
  }

 private:
  // MPI's buffers need not be aligned for 128-bit integers.
  static void combine(void* from, void* into, int* count, MPI_Datatype* /*type*/) {
    for (std::size_t at = 0; at < *count * sizeof(ExactSum); at += sizeof(ExactSum)) {
      ExactSum term;
      ExactSum total;
      std::memcpy(&term, static_cast<char*>(from) + at, sizeof term);
      std::memcpy(&total, static_cast<char*>(into) + at, sizeof total);
      total.add(term);
      std::memcpy(static_cast<char*>(into) + at, &total, sizeof total);
    }
  }

  MPI_Datatype type_{};
  MPI_Op operation_{};
};

}  // namespace

void ExactSum::raise_top(int bin) {
  for (; top_ < bin; ++top_) units_ = {0, units_[0], units_[1]};
}

template <class Term>
void ExactSum::add_each(std::size_t count, const Term& term) {
  for (std::size_t first = 0; first < count && finite_; first += chunk_terms) {
    const std::size_t end = std::min(first + chunk_terms, count);
    Slices slices = slices_of(term, first, end, top_);
    if (!slices.fit) {
      const double largest = largest_magnitude(term, first, end);
      finite_ = largest <= largest_term;
      if (!finite_) return;
      // The top bin is the lowest for which every term rounds to zero in the bin above.
      raise_top((std::ilogb(largest) + 1 - lowest_exponent) / bin_bits);
      slices = slices_of(term, first, end, top_);
    }
    for (int below = 0; below < kept_bins; ++below) units_[below] += slices.units[below];
  }
}

void ExactSum::add(std::span<const double> terms) {
  add_each(terms.size(), [terms](std::size_t i) { return terms[i]; });
}

void ExactSum::add_products(std::span<const double> values, const double* weights, double factor,
                            bool skips_nan) {
  const auto product = [values, weights, factor](std::size_t i) { return values[i] * (weights[i] * factor); };
  if (!skips_nan) return add_each(values.size(), product);
  add_each(values.size(), [product](std::size_t i) {
    const double term = product(i);
    return std::isnan(term) ? 0 : term;
  });
}

void ExactSum::add(const ExactSum& other) {
  ExactSum aligned = other;
  aligned.raise_top(top_);
  raise_top(other.top_);
  for (int below = 0; below < kept_bins; ++below) units_[below] += aligned.units_[below];
  finite_ = finite_ && other.finite_;
}

double ExactSum::value() const {
  if (!finite_) return std::numeric_limits<double>::quiet_NaN();
  long double total = 0;
  for (int below = 0; below < kept_bins; ++below) {
    total += std::ldexp(static_cast<long double>(units_[below]), unit_exponent(top_ - below));
  }
  return static_cast<double>(total);
}

void sum_over_ranks(const Communicator& ranks, std::span<ExactSum> sums) {
  if (ranks.size() == 1) return;
  const Timed timed(Phase::reduction);
  const SumReduction reduce;
  reduce(sums, ranks.handle());
}

}  // namespace halopde
