// Bounds the error of a sampled integral by the second differences of its samples: the midpoint and
// trapezoidal rules miss by at most 1/12 of their sum on a smooth function, and by 1/4 at a jump.
#include "models/diffusion/compatibility.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "models/diffusion/discretisation.hpp"

namespace halopde::diffusion {
namespace {

constexpr double smooth_bound = 1.0 / 3;
constexpr double jump_bound = 0.5;
// Of the size of a supply: the rounding of the solve, and that of the numbers in a file.
constexpr double solve_rounding = 1e-8;
constexpr double file_rounding = 1e-5;

Supply summed(const Communicator& ranks, const Supply& supply) {
  return {ranks.sum(supply.size), ranks.sum(supply.sampling_error)};
}

Supply wall_supply(Scheme& scheme, const Side& side) {
  const Lattice& lattice = scheme.lattice();
  const auto inflow = [&](const Index& index) {
    Contact contact{lattice.face(index, side), lattice.face(index, side)};
    contact.normal[side.axis] = side.outward();
    return scheme.walls().close(scheme.walls().rule(side, contact.place), contact).inflow.value;
  };
  const auto is_open = [&](const Index& index) {
    return lattice.exists(index) && !scheme.solid().hides(index) && !scheme.solid().cuts(index, side);
  };
  Supply supply;
  for_each_index(lattice.layer(side), [&](const Index& index) {
    if (!is_open(index)) return;
    const double area = lattice.volume(index) / lattice.width(side.axis, index[side.axis]);
    const double here = inflow(index);
    supply.size += area * std::abs(here);
    for (int axis = 0; axis < lattice.dimension(); ++axis) {
      double bend = 0;
      for (const Index& beside : {shifted(index, axis, -1), shifted(index, axis, 1)}) {
        if (axis != side.axis && is_open(beside)) bend += inflow(beside) - here;
      }
      supply.sampling_error += jump_bound * area * std::abs(bend);
    }
  });
  return supply;
}

// The relative error in the balance of a scheme whose rows do not add up to the flux through the walls.
double leak_of(const Spec& spec) {
  double coarseness = 0;
  for (int axis = 0; axis < spec.dimension(); ++axis) {
    coarseness = std::max(coarseness, 1 / static_cast<double>(spec.grid().axes[axis].cells));
  }
  if (spec.grid().solid || spec.convection == Convection::upwind) return coarseness;
  const bool conserves = spec.space != Space::fd4 && !spec.has_convection() && !spec.has_cross_terms();
  return conserves ? 0.0 : 10 * coarseness * coarseness;
}

}  // namespace

// A file's values are those of whole cells, so only the ends of a smooth function that it samples count.
Supply source_supply(const Coefficient& source, const Domain& domain, const Staggering& staggering) {
  const Lattice lattice(domain, staggering, 1);
  Field values(domain, staggering, 1);
  sample_with_ghosts(source, domain, 0, values);
  const double bound = source.has_jumps() && !source.data ? jump_bound : smooth_bound;
  Supply supply;
  for_each_index(values.owned(), [&](const Index& index) {
    const std::optional<Formula>& solid = domain.grid().solid;
    if (solid && (*solid)({lattice.place(index).point}) < 0) return;
    supply.size += lattice.volume(index) * std::abs(values[index]);
    for (int axis = 0; axis < domain.dimension(); ++axis) {
      if (source.data && !lattice.faces(index, {axis, 0}) && !lattice.faces(index, {axis, 1})) continue;
      const double bend =
          values[shifted(index, axis, -1)] - 2 * values[index] + values[shifted(index, axis, 1)];
      if (std::isfinite(bend)) supply.sampling_error += bound * lattice.volume(index) * std::abs(bend);
    }
  });
  if (source.data) supply.sampling_error += file_rounding * supply.size;
  return summed(domain.ranks(), supply);
}

Supply total_supply(Discretisation& discretisation, const Field& load) {
  const Spec& spec = discretisation.spec();
  Supply walls;
  for (const Side& side : spec.grid().sides()) {
    const Supply one = wall_supply(discretisation.scheme(), side);
    walls = {walls.size + one.size, walls.sampling_error + one.sampling_error};
  }
  if (spec.grid().solid) {  // only the load knows of the flux through the solid's surface
    const double cell =
        spec.grid().axes[0].spacing() * spec.grid().axes[1].spacing() * spec.grid().axes[2].spacing();
    walls.size = 0;
    discretisation.for_each_free([&](const Index& index) { walls.size += cell * std::abs(load[index]); });
  }
  walls = summed(discretisation.ranks(), walls);
  const Supply source = source_supply(spec.source, discretisation.domain(), spec.staggering());
  const double size = walls.size + source.size;
  return {size, walls.sampling_error + source.sampling_error + leak_of(spec) * size};
}

void require_balance(double imbalance, const Supply& supply, const Origin& source) {
  const double allowed = supply.sampling_error + solve_rounding * supply.size;
  if (!(std::abs(imbalance) > allowed)) return;
  throw input_error(
      source,
      fmt::format(
          "does not balance the flux through the boundary: together they add {:g} to the domain, of which "
          "the grid can explain {:.2g}, so there is no steady solution",
          imbalance, allowed),
      "make the integral of the source and the inflow zero, or give one side a condition on u itself");
}

}  // namespace halopde::diffusion
