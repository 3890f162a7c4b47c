#include "core/exact_sum.hpp"

#include <algorithm>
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
// Slices are at most 2^39 units, so this many add exactly in a double.
constexpr std::size_t chunk_terms = 2048;

int unit_exponent(int bin) { return lowest_exponent + bin_bits * bin; }

// (x + rounder) - rounder is x rounded to a multiple of the bin's unit.
double rounder_of(int bin) { return std::ldexp(1.5, unit_exponent(bin) + 52); }

// The largest magnitude, or infinity if a term is NaN. Magnitudes order as their bit patterns do.
double largest_magnitude(std::span<const double> terms) {
  const std::int32_t high_word = vectorised([terms] {
    std::int32_t most = 0;
#pragma omp simd reduction(max : most)
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const auto high = static_cast<std::int32_t>(__builtin_bit_cast(std::uint64_t, terms[i]) >> 32);
      most = std::max(most, high & 0x7fffffff);
    }
    return most;
  });
  const double largest = __builtin_bit_cast(double, static_cast<std::uint64_t>(high_word) << 32);
  return std::isnan(largest) ? std::numeric_limits<double>::infinity() : largest;
}

// The order of these additions is free, since none of them rounds.
std::array<double, 3> sums_of_slices(std::span<const double> terms, std::array<double, 3> rounders) {
  return vectorised([terms, rounders] {
    constexpr std::size_t lanes = 8;
    double sums[3][lanes] = {};
    const auto add = [&](std::size_t lane, double rest) {
      for (int bin = 0; bin < 3; ++bin) {
        const double slice = (rest + rounders[bin]) - rounders[bin];
        sums[bin][lane] += slice;
        rest -= slice;
      }
    };
    std::size_t i = 0;
    for (; i + lanes <= terms.size(); i += lanes) {
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) add(lane, terms[i + lane]);
    }
    for (; i < terms.size(); ++i) add(0, terms[i]);
    std::array<double, 3> totals{};
    for (int bin = 0; bin < 3; ++bin) {
      for (const double sum : sums[bin]) totals[bin] += sum;
    }
    return totals;
  });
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

void ExactSum::add_chunk(std::span<const double> terms) {
  const double largest = largest_magnitude(terms);
  if (largest > largest_term) finite_ = false;
  if (!finite_) return;
  // The top bin is the lowest for which every term rounds to zero in the bin above.
  if (largest > 0) raise_top((std::ilogb(largest) + 1 - lowest_exponent) / bin_bits);
  const auto sums = sums_of_slices(terms, {rounder_of(top_), rounder_of(top_ - 1), rounder_of(top_ - 2)});
  for (int below = 0; below < kept_bins; ++below) {
    units_[below] += static_cast<std::int64_t>(std::ldexp(sums[below], -unit_exponent(top_ - below)));
  }
}

void ExactSum::add(std::span<const double> terms) {
  for (std::size_t first = 0; first < terms.size(); first += chunk_terms) {
    add_chunk(terms.subspan(first, std::min(chunk_terms, terms.size() - first)));
  }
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
