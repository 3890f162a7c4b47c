#include "grid/box.hpp"

namespace halopde {

Box intersection(const Box& a, const Box& b) {
  Box common;
  for (int axis = 0; axis < 3; ++axis) {
    common.lower[axis] = std::max(a.lower[axis], b.lower[axis]);
    common.upper[axis] = std::max(common.lower[axis], std::min(a.upper[axis], b.upper[axis]));
  }
  return common;
}

std::vector<Box> difference(const Box& outer, const Box& inner) {
  if (outer.empty()) return {};
  const Box hole = intersection(outer, inner);
  if (hole.empty()) return {outer};
  std::vector<Box> strips;
  Box rest = outer;
  for (int axis = 2; axis >= 0; --axis) {  // x last, so that most strips have whole rows
    for (const Box& strip : {rest.with(axis, rest.lower[axis], hole.lower[axis]),
                             rest.with(axis, hole.upper[axis], rest.upper[axis])}) {
      if (!strip.empty()) strips.push_back(strip);
    }
    rest = rest.with(axis, hole.lower[axis], hole.upper[axis]);
  }
  return strips;
}

}  // namespace halopde
