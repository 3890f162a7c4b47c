// Tabulates the geometry of a star operator along each axis, and applies the operator in float64.
#include "linear/discrete_star.hpp"

#include <cmath>
#include <memory>

#include "core/simd.hpp"
#include "grid/halo.hpp"

namespace halopde::linear {
namespace {

/// The index, in a field at between(staggering, side.axis), of the face of `point` towards `side`.
Index face_of(const Staggering& staggering, const Index& point, const Side& side) {
  return shifted(point, side.axis, side.end - (staggering[side.axis] == Location::node ? 1 : 0));
}

}  // namespace

DiscreteStar::DiscreteStar(const Domain& domain, StarOperator star)
    : domain_(&domain), star_(std::move(star)), axes_(point_axes(domain.grid(), star_)) {
  Box all;
  for (int axis = 0; axis < 3; ++axis) {
    if (axis >= domain.dimension()) star_.diffusivity[axis] = {};
    all = all.with(axis, axes_[axis].first(), axes_[axis].end());
    has_fields_ = has_fields_ || star_.diffusivity[axis].field != nullptr;
  }
  has_fields_ = has_fields_ || star_.shift.field != nullptr;
  unknowns_ = intersection(domain.owned(star_.staggering), all);
  ones_.assign(unknowns_.size(0), 1);
  for (int axis = 0; axis < 3; ++axis) tabulate(axis);
  for (const Side& side : domain.grid().sides()) {
    if (domain.touches(side) && !axes_[side.axis].is_held(side.end)) tabulate_wall(side);
  }
}

double DiscreteStar::strength(int axis) const {
  return star_.scale * star_.diffusivity[axis].factor / axes_[axis].spacing() / axes_[axis].spacing();
}

bool DiscreteStar::ends_at(const Side& side, Int index) const {
  const PointAxis& axis = axes_[side.axis];
  return !axis.periodic() && index == (side.end == 0 ? axis.first() : axis.end() - 1);
}

void DiscreteStar::tabulate(int axis) {
  const PointAxis& points = axes_[axis];
  AxisTable& table = tables_[axis];
  for (Int i = unknowns_.lower[axis]; i < unknowns_.upper[axis]; ++i) {
    table.widths.push_back(points.width(i));
    for (int end = 0; end < 2; ++end) {
      const bool is_wall = ends_at({axis, end}, i) && !points.is_held(end);
      const double distance = points.position(i + end) - points.position(i + end - 1);
      table.links[end].push_back(is_wall ? 0 : strength(axis) / (distance * table.widths.back()));
    }
  }
}

void DiscreteStar::tabulate_wall(const Side& side) {
  const Wall& wall = star_.walls[side.number()];
  if (wall.transfer == Wall::insulated && wall.transfers.empty()) return;
  const PointAxis& points = axes_[side.axis];
  const Int last = side.end == 0 ? points.first() : points.end() - 1;
  const double distance = std::abs(points.position(last) - points.side(side.end)) * points.spacing();
  const double width = points.width(last) * points.spacing();
  const Box facing = domain_->owned(star_.staggering).with(side.axis, last, last + 1);

  WallLinks& links = walls_[side.number()];
  links.layer = intersection(unknowns_, facing);
  for_each_index(links.layer, [&](const Index& index) {
    const double transfer = wall.transfers.empty() ? wall.transfer : wall.transfers.at(facing.offset(index));
    const double diffusivity = star_.diffusivity[side.axis].at(face_of(star_.staggering, index, side));
    const bool is_active = star_.active == nullptr || (*star_.active)[index] != 0;
    links.links.push_back(is_active ? star_.scale * wall_conductance(transfer, distance, diffusivity) / width
                                    : 0);
  });
}

const double* DiscreteStar::values_or_ones(const Field* field, const Index& index) const {
  return field != nullptr ? &(*field)[index] : ones_.data();
}

const double* DiscreteStar::diffusivity_row(const Side& side, Int j, Int k) const {
  return values_or_ones(star_.diffusivity[side.axis].field,
                        face_of(star_.staggering, {unknowns_.lower[0], j, k}, side));
}

/// Calls visit(place in the row, link) for the points of a row that lie beside that wall.
template <class Visit>
void DiscreteStar::for_each_wall_link(int side, Int j, Int k, const Visit& visit) const {
  const WallLinks& wall = walls_[side];
  const Index first{wall.layer.lower[0], j, k};
  if (!wall.layer.contains(first)) return;
  const double* links = &wall.links[wall.layer.offset(first)];
  const Int start = first[0] - unknowns_.lower[0];
  for (Int i = 0; i < wall.layer.size(0); ++i) visit(start + i, links[i]);
}

template <bool HasFields, class Term>
void DiscreteStar::sum_terms(const Field& field, Int j, Int k, double* out, const Term& term) const {
  const Int count = unknowns_.size(0);
  const double* u = field.at(unknowns_.lower[0], j, k);
  const Int dy = domain_->dimension() > 1 ? field.stride(1) : 0;
  const Int dz = domain_->dimension() > 2 ? field.stride(2) : 0;
  const double* west = tables_[0].links[0].data();
  const double* east = tables_[0].links[1].data();
  const double south = tables_[1].links[0][j - unknowns_.lower[1]];
  const double north = tables_[1].links[1][j - unknowns_.lower[1]];
  const double below = tables_[2].links[0][k - unknowns_.lower[2]];
  const double above = tables_[2].links[1][k - unknowns_.lower[2]];
  const double shift = star_.shift.factor;
  std::array<const double*, 7> fields{};  // D towards each side, then the shift
  if constexpr (HasFields) {
    for (int side = 0; side < 6; ++side) fields[side] = diffusivity_row({side / 2, side % 2}, j, k);
    fields[6] = values_or_ones(star_.shift.field, {unknowns_.lower[0], j, k});
  }
  const auto weight = [fields](double factor, int number, Int i) {
    return HasFields ? factor * fields[number][i] : factor;
  };
#pragma omp simd
  for (Int i = 0; i < count; ++i) {
    out[i] = term(weight(shift, 6, i), u[i], 0) +  //
             term(weight(west[i], 0, i), u[i], u[i - 1]) + term(weight(east[i], 1, i), u[i], u[i + 1]) +
             term(weight(south, 2, i), u[i], u[i - dy]) + term(weight(north, 3, i), u[i], u[i + dy]) +
             term(weight(below, 4, i), u[i], u[i - dz]) + term(weight(above, 5, i), u[i], u[i + dz]);
  }
}

template <class Term>
void DiscreteStar::sum_row(const Field& u, Int j, Int k, double* out, const Term& term) const {
  vectorised(
      [&] { has_fields_ ? sum_terms<true>(u, j, k, out, term) : sum_terms<false>(u, j, k, out, term); });
  const double* values = u.at(unknowns_.lower[0], j, k);
  for (int side = 0; side < 6; ++side) {
    for_each_wall_link(side, j, k, [&](Int i, double link) { out[i] += term(link, values[i], 0); });
  }
}

void DiscreteStar::apply_row(const Field& u, Int j, Int k, double* out) const {
  sum_row(u, j, k, out, [](double link, double own, double other) { return link * (own - other); });
}

void DiscreteStar::magnitude_row(const Field& u, Int j, Int k, double* out) const {
  sum_row(u, j, k, out, [](double link, double own, double other) {
    return std::abs(link) * (std::abs(own) + std::abs(other));
  });
}

double DiscreteStar::subtract_from(const RightSide& right, Int j, Int k, double* row) const {
  return vectorised([&] {
    const Index first{unknowns_.lower[0], j, k};
    const Int count = unknowns_.size(0);
    const double* b = &(*right.field)[first];
    const double* active = values_or_ones(star_.active, first);
    const double* widths = tables_[0].widths.data();
    const double mean = right.mean;
    const double area =
        right.scale * tables_[1].widths[j - unknowns_.lower[1]] * tables_[2].widths[k - unknowns_.lower[2]];
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (Int i = 0; i < count; ++i) {
      const double residual = area * widths[i] * (b[i] - mean - row[i]);
      row[i] = active[i] != 0 ? residual : 0;
      squares += row[i] * row[i];
    }
    return squares;
  });
}

void DiscreteStar::volume_row(Int j, Int k, double* out) const {
  const double* active = values_or_ones(star_.active, {unknowns_.lower[0], j, k});
  const double area = tables_[1].widths[j - unknowns_.lower[1]] * tables_[2].widths[k - unknowns_.lower[2]];
  const std::vector<double>& widths = tables_[0].widths;
  for (std::size_t i = 0; i < widths.size(); ++i) out[i] = active[i] * area * widths[i];
}

void DiscreteStar::link_row(const Side& side, Int j, Int k, double* out) const {
  const Int count = unknowns_.size(0);
  const double* diffusivity = diffusivity_row(side, j, k);
  const std::vector<double>& links = tables_[side.axis].links[side.end];
  if (side.axis == 0) {
    for (Int i = 0; i < count; ++i) out[i] = links[i] * diffusivity[i];
  } else {
    const double link = links[(side.axis == 1 ? j : k) - unknowns_.lower[side.axis]];
    for (Int i = 0; i < count; ++i) out[i] = link * diffusivity[i];
  }
  for_each_wall_link(side.number(), j, k, [&](Int i, double link) { out[i] = link; });
}

StencilOperator DiscreteStar::as_stencil(double unit) const {
  // The links towards each side and the volumes, of the row at hand. Rows are asked for x fastest.
  const auto line = std::make_shared<std::vector<std::vector<double>>>(7, row_buffer());
  const auto row = [this, line, unit, sides = domain_->grid().sides()](int, const Index& index,
                                                                       MatrixRow& out) {
    if (!unknowns_.contains(index)) return;
    const Int i = index[0] - unknowns_.lower[0];
    if (i == 0) {
      for (const Side& side : sides) link_row(side, index[1], index[2], (*line)[side.number()].data());
      volume_row(index[1], index[2], line->back().data());
    }
    const double volume = line->back()[i];
    if (volume == 0) return;
    double diagonal = star_.shift.at(index);
    for (const Side& side : sides) {
      const double link = (*line)[side.number()][i];
      diagonal += link;
      if (ends_at(side, index[side.axis])) continue;
      out.add(shifted(index, side.axis, side.outward()), -link / unit * volume);
    }
    out.add(index, diagonal / unit * volume);
  };
  return {.unknowns = {star_.staggering}, .row = row};
}

void DiscreteStar::clear_held(Field& u) const {
  for (const Side& side : domain_->grid().sides()) {
    if (!domain_->touches(side)) continue;
    const PointAxis& points = axes_[side.axis];
    const Int past = side.end == 0 ? points.first() - 1 : points.end();
    const Box layer = intersection(u.stored(), u.owned().with(side.axis, past, past + 1));
    for_each_index(layer, [&](const Index& index) { u[index] = 0; });
  }
  if (star_.active == nullptr) return;
  for_each_index(unknowns_,
                 [&](const Index& index) { u[index] = (*star_.active)[index] != 0 ? u[index] : 0; });
}

}  // namespace halopde::linear

namespace halopde {

void apply(const Domain& domain, const StarOperator& star, Field& u, Field& out) {
  const linear::DiscreteStar discrete(domain, star);
  const Box& unknowns = discrete.unknowns();
  for (const Side& side : domain.grid().sides()) {
    if (!domain.touches(side)) continue;
    const Int ghost = side.end == 0 ? u.owned().lower[side.axis] - 1 : u.owned().upper[side.axis];
    for_each_index(u.owned().with(side.axis, ghost, ghost + 1), [&](const Index& index) { u[index] = 0; });
  }
  HaloExchange exchange(domain);
  exchange({&u}, 1);
  for_each_row(unknowns, [&](Int j, Int k) { discrete.apply_row(u, j, k, out.at(unknowns.lower[0], j, k)); });
  discrete.clear_held(out);
}

}  // namespace halopde
