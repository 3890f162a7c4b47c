// The order in which a sweep visits its blocks, and their size.
#include "models/propagation/sweep.hpp"

#include <bit>
#include <limits>

#include "core/simd.hpp"

namespace halopde::propagation {
namespace {

Domain without_wrapping(const Domain& domain, bool wraps_rows) {
  Grid grid = domain.grid();
  if (wraps_rows) grid.axes[0].periodic = false;
  return {grid, domain.partition(), domain.ranks()};
}

// Nearest ghost first, so that a row may be shorter than the reach.
void wrap_rows(const Stage& stage, const Box& block) {
  const Int length = block.size(0);
  for (Field* field : stage.reads) {
    for_each_row(block, [&](Int j, Int k) {
      double* row = field->at(block.lower[0], j, k);
      for (Int m = 1; m <= stage.below; ++m) row[-m] = row[length - m];
      for (Int m = 0; m < stage.above; ++m) row[length + m] = row[m];
    });
  }
}

}  // namespace

// In 3D a column of blocks is swept along z. Its rows, and those that its stages trail into, are read from
// memory once for all steps of a pass, if the planes between the first stage and the last stay in cache.
Tiling tiling_for(const Box& box, Int reach, int arrays) {
  constexpr Int cache_bytes = Int{3} << 20;  // about one core's share of the last level
  constexpr Int longest_trail = 10;          // the strips beside a halo grow as wide
  const int most_steps = static_cast<int>(longest_trail / reach);
  const Int bundle = std::max<Int>(2, reach);  // kernels like that many rows along the last axis
  if (box.size(2) == 1) {
    constexpr Int least_points = 4096;
    return {(least_points / (bundle * box.size(0)) + 1) * bundle, 1, most_steps};
  }
  Tiling best;
  double least_traffic = std::numeric_limits<double>::max();
  for (int steps = 1; steps <= most_steps; ++steps) {
    const Int trail = (steps + 1) * reach;
    const Int row_bytes = Int{sizeof(double)} * arrays * box.size(0) * (trail + bundle);
    const Int rows = std::max<Int>(cache_bytes / row_bytes - 2 * reach, 1);
    const double traffic = static_cast<double>(rows + trail) / static_cast<double>(rows * steps);
    if (steps > 1 && (rows == 1 || traffic >= least_traffic)) break;
    least_traffic = traffic;
    best = {rows, bundle, steps};
  }
  return best;
}

// The exponent's bits are all set in what is not finite: adding 1 to them then carries into the sign's place.
bool is_finite(const Field& field, const Box& block) {
  constexpr std::uint64_t exponent_one = std::uint64_t{1} << 52;
  constexpr std::uint64_t exponent_bits = 0x7ff * exponent_one;
  return vectorised([&] {
    std::uint64_t carries = 0;
    for_each_row(block, [&](Int j, Int k) {
      for (const double value : field.row(block, j, k)) {
        carries |= (std::bit_cast<std::uint64_t>(value) & exponent_bits) + exponent_one;
      }
    });
    return carries >> 63 == 0;
  });
}

Sweep::Sweep(const Domain& domain, const Box& box, const Tiling& tiling)
    : box_(box),
      tiling_(tiling),
      wraps_rows_(domain.grid().axes[0].periodic && domain.partition().counts()[0] == 1),
      exchanging_(without_wrapping(domain, wraps_rows_)),
      exchange_(exchanging_) {}

void Sweep::run(std::span<const Stage> stages, std::size_t stages_per_step, const Update& update) {
  const FlushDenormals flush;
  const std::size_t steps = stages.size() / stages_per_step;
  const std::size_t passes = (steps + tiling_.steps - 1) / tiling_.steps;
  for (std::size_t number = 0; number < passes; ++number) {
    const std::size_t first = steps * number / passes * stages_per_step;
    const std::size_t end = steps * (number + 1) / passes * stages_per_step;
    pass(stages.subspan(first, end - first), [&](std::size_t stage, const Box& block) {
      if (wraps_rows_) wrap_rows(stages[first + stage], block);
      update(first + stage, block);
    });
  }
}

void Sweep::pass(std::span<const Stage> stages, const Update& update) {
  std::vector<Box> inner;
  for (const Stage& stage : stages)
    inner.push_back(clear_of_halo(inner.empty() ? box_ : inner.back(), stage));

  for (std::size_t number = 0; number < stages.size(); ++number) {
    const auto update_strips = [&](const Box& outer, const Box& done) {
      for (const Box& strip : difference(outer, done)) {
        trail(stages.subspan(number, 1), {&strip, 1},
              [&](std::size_t, const Box& block) { update(number, block); });
      }
    };
    const Box clear = clear_of_halo(box_, stages[number]);
    exchange_.begin(stages[number].reads);
    if (number == 0) {
      trail(stages, inner, update);
    } else {
      update_strips(clear, inner[number]);
    }
    exchange_.finish();
    update_strips(box_, clear);
  }
}

void Sweep::trail(std::span<const Stage> stages, std::span<const Box> boxes, const Update& update) const {
  const Index skewed = exchanging_.grid().on_each_axis(1);
  Int last_lag = -stages.front().above;
  for (const Stage& stage : stages) last_lag += stage.above;

  const Box& first = boxes.front();
  for (Int j = first.lower[1]; j < first.upper[1] + last_lag * skewed[1]; j += tiling_.rows) {
    for (Int k = first.lower[2]; k < first.upper[2] + last_lag * skewed[2]; k += tiling_.planes) {
      Index corner{0, j, k};
      for (std::size_t number = 0; number < stages.size(); ++number) {
        for (int axis = 1; axis < 3 && number > 0; ++axis)
          corner[axis] -= stages[number].above * skewed[axis];
        const Box window =
            box_.with(1, corner[1], corner[1] + tiling_.rows).with(2, corner[2], corner[2] + tiling_.planes);
        const Box block = intersection(window, boxes[number]);
        if (!block.empty()) update(number, block);
      }
    }
  }
}

Box Sweep::clear_of_halo(Box box, const Stage& stage) const {
  for (int axis = 0; axis < exchanging_.dimension(); ++axis) {
    if (!exchanging_.touches({axis, 0})) box.lower[axis] += stage.below;
    if (!exchanging_.touches({axis, 1})) box.upper[axis] -= stage.above;
  }
  return box;
}

}  // namespace halopde::propagation
