#include "studies/restriction.hpp"

#include "core/difference_weights.hpp"
#include "grid/halo.hpp"

namespace halopde::studies {
namespace {

// The fine values from `first` on that give one coarse value along an axis.
struct Window {
  Int first;
  std::vector<double> weights;
};

Window window_at(const Axis& coarse, const Axis& fine, Location location, Int index, Int points) {
  const Int ratio = fine.cells / coarse.cells;
  if (ratio == 1 || location == Location::node) return {ratio * index, {1.0}};
  points = std::min(points, fine.cells);
  Int first = 2 * index + 1 - points / 2;
  if (!fine.periodic) first = std::clamp<Int>(first, 0, fine.cells - points);
  std::vector<double> offsets = fine.positions(location, first, first + points);
  for (double& offset : offsets) offset -= coarse.centre(index);
  return {first, difference_weights(0, offsets)};
}

// A window must lie within a piece and its halo, and a halo within the next piece.
Int widest_window(const Partition& partition, Int wanted) {
  for (const std::vector<Int>& cuts : partition.cuts) {
    if (cuts.size() == 2) continue;
    for (std::size_t piece = 1; piece < cuts.size(); ++piece) {
      wanted = std::min(wanted, std::max<Int>(2, (cuts[piece] - cuts[piece - 1]) / 2 * 2));
    }
  }
  return wanted;
}

}  // namespace

Partition nested_partition(const Domain& coarse, const Grid& fine) {
  Partition partition = coarse.partition();
  for (int axis = 0; axis < fine.dimension; ++axis) {
    const Int cells = coarse.grid().axes[axis].cells;
    const Int extra_per_cell = fine.axes[axis].cells / cells - 1;
    std::vector<Int>& cuts = partition.cuts[axis];
    for (Int& cut : cuts) cut += extra_per_cell * std::clamp<Int>(cut, 0, cells);
    cuts.front() = fine.whole().lower[axis];
    cuts.back() = fine.whole().upper[axis];
  }
  return partition;
}

Norms difference_norms(const LevelField& coarse, const LevelField& fine, int order) {
  const Staggering& staggering = coarse.field.staggering();
  const Int points = widest_window(fine.domain.partition(), order);
  Field surrounded(fine.domain, staggering, points - 1);
  surrounded.copy_from(fine.field, fine.field.owned());
  HaloExchange(fine.domain, Reach::box)({&surrounded});

  const Box box = intersection(coarse.field.owned(), coarse.domain.grid().stated(staggering));
  std::array<std::vector<Window>, 3> windows;
  for (int axis = 0; axis < 3; ++axis) {
    for (Int index = box.lower[axis]; index < box.upper[axis]; ++index) {
      windows[axis].push_back(window_at(coarse.domain.grid().axes[axis], fine.domain.grid().axes[axis],
                                        staggering[axis], index, points));
    }
  }
  Field differences(coarse.domain, staggering);
  for_each_index(box, [&](const Index& at) {
    const Window& x = windows[0][at[0] - box.lower[0]];
    const Window& y = windows[1][at[1] - box.lower[1]];
    const Window& z = windows[2][at[2] - box.lower[2]];
    const auto size = [](const Window& window) { return static_cast<Int>(window.weights.size()); };
    double restricted = 0;
    for_each_index(Box{{}, {size(x), size(y), size(z)}}, [&](const Index& m) {
      restricted += x.weights[m[0]] * y.weights[m[1]] * z.weights[m[2]] *
                    surrounded[{x.first + m[0], y.first + m[1], z.first + m[2]}];
    });
    differences[at] = coarse.field[at] - restricted;
  });
  return error_norms(coarse.domain, differences, Coefficient{}, 0);
}

}  // namespace halopde::studies
