// Constant operators follow from a level's geometry alone, and so does interpolation.
#include "linear/multigrid/weights.hpp"

#include <cmath>
#include <functional>

namespace halopde::linear {
namespace {

/// One row of `count` points, with `values` from point 0 on.
SplitArray as_row(Int count, const std::vector<float>& values) {
  SplitArray row(Box{{0, 0, 0}, {count, 1, 1}}, 1);
  for (std::size_t i = 0; i < values.size(); ++i) row[{static_cast<Int>(i), 0, 0}] = values[i];
  return row;
}

std::vector<float> face_conductances(const DiscreteStar& star, const StarSurvey& survey, int axis,
                                     const AxisGeometry& geometry) {
  std::vector<float> faces(geometry.size() + 1);
  const bool links_to_itself = geometry.size() == 1 && star.axes()[axis].periodic();
  if (axis >= star.domain().dimension() || links_to_itself) return faces;
  for (Int i = 0; i <= geometry.size(); ++i) {
    double length = geometry.distance(i);
    if (i == 0 && geometry.walls[0]) length += survey.slip_lengths[2 * axis];
    if (i == geometry.size() && geometry.walls[1]) length += survey.slip_lengths[2 * axis + 1];
    faces[i] = static_cast<float>(star.strength(axis) / survey.unit / length);
  }
  return faces;
}

/// Sorts the points along an axis into runs that are alike, and returns the first of each run.
std::vector<Int> find_kinds(SeparableWeights& weights, int axis) {
  const std::vector<float>& faces = weights.faces[axis];
  const std::vector<float>& widths = weights.widths[axis];
  std::vector<Int> firsts;
  weights.kinds[axis].clear();
  for (std::size_t i = 0; i < widths.size(); ++i) {
    if (i == 0 || widths[i] != widths[i - 1] || faces[i + 1] != faces[i - 1])
      firsts.push_back(static_cast<Int>(i));
    weights.kinds[axis].push_back(static_cast<Int>(firsts.size()) - 1);
  }
  return firsts;
}

bool is_uniform_along_x(const Level& level) {
  const std::vector<float>& faces = level.separable.faces[0];
  const std::vector<float>& widths = level.separable.widths[0];
  const std::array<bool, 2>& walls = level.geometry[0].walls;
  const auto all_alike = [](auto first, auto end) {
    return std::adjacent_find(first, end, std::not_equal_to()) == end;
  };
  return widths.size() > 1 && all_alike(widths.begin(), widths.end()) &&
         all_alike(faces.begin() + (walls[0] ? 1 : 0), faces.end() - (walls[1] ? 1 : 0));
}

void set_separable_weights(const DiscreteStar& star, const StarSurvey& survey, Level& level) {
  SeparableWeights& weights = level.separable;
  for (int axis = 0; axis < 3; ++axis) {
    weights.faces[axis] = face_conductances(star, survey, axis, level.geometry[axis]);
    weights.widths[axis].assign(level.geometry[axis].widths.begin(), level.geometry[axis].widths.end());
  }
  weights.x_faces = as_row(level.box.size(0), weights.faces[0]);
  weights.x_widths = as_row(level.box.size(0), weights.widths[0]);
  level.storage = is_uniform_along_x(level) ? Storage::uniform : Storage::separable;

  const std::array firsts{find_kinds(weights, 1), find_kinds(weights, 2)};
  const Box kinds{{}, {level.box.size(0), std::ssize(firsts[0]), std::ssize(firsts[1])}};
  level.diagonal = SplitArray(kinds, 1);
  level.steps = SplitArray(kinds, 1);
  for_each_index(kinds, [&](const Index& kind) {
    const Index point{kind[0], firsts[0][kind[1]], firsts[1][kind[2]]};
    double per_volume = std::max(0.0, survey.least_shift) / survey.unit;
    double volume = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const Int i = point[axis];
      per_volume += (double{weights.faces[axis][i]} + weights.faces[axis][i + 1]) / weights.widths[axis][i];
      volume *= weights.widths[axis][i];
    }
    level.diagonal[kind] = static_cast<float>(per_volume * volume);
  });
}

/// Linear, and beside a wall towards the 0 that lies its slip length past it. Among holes a point takes its
/// parent's value, since the parent's neighbour may lie in another region.
void set_interpolation(const StarSurvey& survey, const Level& coarse, Level& level) {
  for (int axis = 0; axis < 3; ++axis) {
    const AxisGeometry& points = level.geometry[axis];
    const AxisGeometry& parents = coarse.geometry[axis];
    AxisTransfer& transfer = level.transfer[axis];
    transfer.own.assign(points.size(), 1);
    transfer.other.assign(points.size(), 0);
    for (Int i = 0; i < points.size() && transfer.halved && !survey.has_holes; ++i) {
      const double parent = parents.position(transfer.parent(i));
      const Int other = transfer.other_parent(i);
      const int end = other < 0 ? 0 : 1;
      const bool is_wall = (other < 0 || other == parents.size()) && parents.walls[end];
      const double offset = std::abs(points.position(i) - parent);
      const double reach =
          std::abs(parents.position(other) - parent) + (is_wall ? survey.slip_lengths[2 * axis + end] : 0);
      const double share = offset > 0 ? offset / reach : 0;
      transfer.own[i] = static_cast<float>(1 - share);
      transfer.other[i] = static_cast<float>(is_wall ? 0 : share);
    }
  }
  level.x_own = as_row(level.box.size(0), level.transfer[0].own);
  level.x_other = as_row(level.box.size(0), level.transfer[0].other);
}

/// Red-black sweeps smooth best when over-relaxed (Yavneh, SIAM J. Sci. Comput. 17, 1996), the more so the
/// more axes share the diagonal. Along one axis alone they leave all of the residual on one colour, to one
/// side of each parent, and must be damped. As the shift takes over the diagonal, the factor tends to 1.
float relaxation_factor(const StarSurvey& survey, const Level& level) {
  if (level.descent != Descent::coarsen) return 1;
  double strongest = 0;
  double total = 0;
  for (int axis = 0; axis < level.dimension; ++axis) {
    const AxisGeometry& geometry = level.geometry[axis];
    if (geometry.size() < 2) continue;
    const double strength = survey.strengths[axis] / std::pow(geometry.mean_width, 2);
    strongest = std::max(strongest, strength);
    total += strength;
  }
  const std::array by_axes{0.7, 1.22, level.is_finest ? 1.25 : 1.3};
  const double axes = total / strongest;
  const double factor = axes < 2 ? std::lerp(by_axes[0], by_axes[1], std::sqrt(axes - 1))
                                 : std::lerp(by_axes[1], by_axes[2], axes - 2);
  const double coupling = 2 * total / (2 * total + std::max(0.0, survey.least_shift));
  return static_cast<float>(std::lerp(1.0, factor, std::pow(coupling, 4)));
}

}  // namespace

void set_weights(const DiscreteStar& star, const StarSurvey& survey, std::vector<Level>& levels) {
  if (survey.outline.has_fields) set_variable_weights(star, survey.unit, levels);
  for (std::size_t number = 0; number < levels.size(); ++number) {
    Level& level = levels[number];
    if (level.descent == Descent::merge) continue;
    if (!survey.outline.has_fields) set_separable_weights(star, survey, level);
    const float factor = level.factor = relaxation_factor(survey, level);
    std::transform(level.diagonal.begin(), level.diagonal.end(), level.steps.begin(),
                   [factor](float diagonal) {
                     const float step = factor / diagonal;
                     return diagonal > 0 ? step : 0;
                   });
    if (level.descent == Descent::coarsen) set_interpolation(survey, levels[number + 1], level);
  }
}

}  // namespace halopde::linear
