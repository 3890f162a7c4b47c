// What all discretisations share, and the skewed five-point stencil.
#include "models/diffusion/scheme.hpp"

#include <algorithm>

#include "core/difference_weights.hpp"
#include "models/diffusion/volumes.hpp"

namespace halopde::diffusion {
namespace {

// -D laplace u = D (4 u - the sum of its four diagonal neighbours) / (2 h^2)
class SkewedScheme final : public Scheme {
 public:
  using Scheme::Scheme;
  double radius(const Row& diffusion) const override { return 2 * diffusion.weight_at({}); }

 private:
  Traced diffusion(const Index& index) override {
    const Place place = lattice_.place(index);
    const double spacing = lattice_.gap(0, index[0]);
    Traced sum = 4 * u(index);
    for (const Int j : {-1, 1}) {
      for (const Int i : {-1, 1}) sum -= u(index + Index{i, j, 0});
    }
    return medium_.diffusivity(0, 0, place, {}) * sum / (2 * spacing * spacing) +
           medium_.reaction(place) * u(index);
  }
  Traced convection(const Index& /*index*/) override { return {}; }
};

// A one-sided second derivative needs one point more than a centred one of its order.
Difference difference_at(const Lattice& lattice, int axis, Int i, int derivative, int order) {
  Int first = i - order / 2;
  Int count = order + 1;
  if (!lattice.exists(axis, first) || !lattice.exists(axis, first + order)) {
    const Int points = lattice.whole().size(axis);
    count = std::min<Int>(order + derivative, points);
    first = lattice.exists(axis, first) ? points - count : 0;
  }
  std::vector<double> distances;
  for (Int point = first; point < first + count; ++point) {
    distances.push_back(lattice.position(axis, point) - lattice.position(axis, i));
  }
  return {first, difference_weights(derivative, distances)};
}

}  // namespace

Differences::Differences(const Lattice& lattice, int derivative, int order) {
  for (int axis = 0; axis < lattice.dimension(); ++axis) {
    first_[axis] = lattice.owned().lower[axis];
    for (Int i = first_[axis]; i < lattice.owned().upper[axis]; ++i) {
      by_index_[axis].push_back(difference_at(lattice, axis, i, derivative, order));
    }
  }
}

Scheme::Scheme(const Spec& spec, const Domain& domain)
    : spec_(&spec),
      lattice_(domain, spec.staggering(), spec.reach()),
      medium_(spec, lattice_),
      walls_(spec, lattice_, medium_, tape_),
      solid_(lattice_, walls_) {
  for (const Axis& axis : domain.grid().axes) mean_volume_ *= axis.spacing();
}

const Row& Scheme::row(Part part, const Index& index) {
  begin_row(index);
  if (part == Part::diffusion) return tape_.finish(diffusion(index));
  if (part == Part::convection) return tape_.finish(convection(index));
  return tape_.finish(weighted(part, index));
}

Traced Scheme::weighted(Part part, const Index& index) {
  const double density = part == Part::mass ? medium_.capacity(lattice_.place(index)) : 1.0;
  return volume(index) * density * u(index);
}

Point Scheme::normal_of(const Side& side) {
  Point normal{};
  normal[side.axis] = side.outward();
  return normal;
}

std::unique_ptr<Scheme> make_scheme(const Spec& spec, const Domain& domain) {
  if (spec.space == Space::fd4) return make_fourth_order(spec, domain);
  if (spec.space == Space::fem) return make_elements(spec, domain);
  if (spec.space == Space::fd_skewed) return std::make_unique<SkewedScheme>(spec, domain);
  return std::make_unique<VolumeScheme>(spec, domain);
}

}  // namespace halopde::diffusion
