// fd4: the equation with its products differentiated out, in differences of fourth order up to the walls:
//   -sum D_ab u_ab - sum (dD_ab/da + dD_ab/du u_a) u_b + (v + b) . grad u + (div v + c) u.
#include <optional>

#include "core/difference_weights.hpp"
#include "models/diffusion/scheme.hpp"

namespace halopde::diffusion {
namespace {

constexpr int fourth = 4;

class FourthOrderScheme final : public Scheme {
 public:
  FourthOrderScheme(const Spec& spec, const Domain& domain)
      : Scheme(spec, domain), first_(lattice_, 1, fourth), second_(lattice_, 2, fourth) {
    Formula divergence;
    for (int a = 0; a < spec.dimension(); ++a) {
      divergence = divergence + spec.velocity[a].formula.derivative(coordinate(a));
      for (int b = 0; b < spec.dimension(); ++b) {
        const Coefficient& entry = spec.diffusivity[a][b];
        by_position_[a][b].emplace(derived(entry, entry.formula.derivative(coordinate(a))));
        by_value_[a][b].emplace(derived(entry, entry.formula.derivative(Variable::u)));
      }
    }
    divergence_.emplace(derived(spec.velocity[0], divergence));
    for (const Side& side : spec.grid().sides()) {
      if (domain.touches(side)) at_walls_[side.number()] = wall_curvature(side);
    }
  }

  // The shortest wave has the eigenvalue 16/3 where the diagonal is 5/2.
  double radius(const Row& diffusion) const override { return 32.0 / 15 * diffusion.weight_at({}); }

 private:
  // u_nn on a wall = the weights on the five nearest nodes + by_slope du/dn.
  struct WallCurvature {
    Difference difference;
    double by_slope = 0;
  };

  Quantity derived(const Coefficient& from, const Formula& formula) const {
    return {Coefficient{formula, nullptr, from.origin}, lattice_};
  }

  // Both derivatives are written with one node outside, which the slope then eliminates.
  WallCurvature wall_curvature(const Side& side) const {
    const Int wall = lattice_.layer(side).lower[side.axis];
    const Int first = side.end == 0 ? wall : wall - fourth;
    std::vector<double> distances;
    const auto add = [&](Int i) {
      distances.push_back(side.outward() *
                          (lattice_.position(side.axis, i) - lattice_.position(side.axis, wall)));
    };
    for (Int i = first; i <= first + fourth; ++i) add(i);
    add(wall + side.outward());
    const std::vector<double> slope = difference_weights(1, distances);
    const std::vector<double> curvature = difference_weights(2, distances);
    WallCurvature result{{first, {}}, curvature.back() / slope.back()};
    for (int i = 0; i <= fourth; ++i) {
      result.difference.weights.push_back(curvature[i] - result.by_slope * slope[i]);
    }
    return result;
  }

  template <class Value>
  static Traced applied(const Difference& difference, int axis, Index point, const Value& value) {
    Traced sum;
    point[axis] = difference.first;
    for (const double weight : difference.weights) {
      sum += weight * value(point);
      ++point[axis];
    }
    return sum;
  }
  Traced applied(const Difference& difference, int axis, const Index& index) {
    return applied(difference, axis, index, [&](const Index& point) { return u(point); });
  }
  Traced inner_slope(int axis, const Index& index) {
    return applied(first_.at(axis, index[axis]), axis, index);
  }

  std::optional<Side> wall_of(int axis, const Index& index) const {
    for (const int end : {0, 1}) {
      if (lattice_.faces(index, {axis, end})) return Side{axis, end};
    }
    return std::nullopt;
  }

  // Across a wall the boundary condition gives the slope.
  Gradient gradient(const Index& index) {
    Gradient inner;
    for (int axis = 0; axis < std::min(lattice_.dimension(), 3); ++axis)
      inner[axis] = inner_slope(axis, index);
    Gradient result = inner;
    for (int axis = 0; axis < lattice_.dimension(); ++axis) {
      const std::optional<Side> side = wall_of(axis, index);
      if (!side) continue;
      const Place place = lattice_.place(index);
      Contact contact{place, place, normal_of(*side), u(index), 0, inner};
      contact.gradient[axis] = 0.0;
      result[axis] = side->outward() * walls_.close(walls_.rule(*side, place), contact).slope;
    }
    return result;
  }

  Traced curvature(int a, int b, const Index& index, const Gradient& slopes) {
    if (a != b) {
      return applied(first_.at(a, index[a]), a, index,
                     [&](const Index& point) { return inner_slope(b, point); });
    }
    const std::optional<Side> side = wall_of(a, index);
    if (!side) return applied(second_.at(a, index[a]), a, index);
    const WallCurvature& wall = at_walls_[side->number()];
    return applied(wall.difference, a, index) + wall.by_slope * side->outward() * slopes[a];
  }

  Traced factor(const Quantity& quantity, const Place& place, const Traced& value) const {
    return quantity.uses_u() ? quantity.traced(place, medium_.time, value) : quantity.at(place, medium_.time);
  }

  Traced diffusion(const Index& index) override {
    const Place place = lattice_.place(index);
    const Traced here = u(index);
    const Gradient slopes = gradient(index);
    Traced sum = medium_.reaction(place) * here;
    for (int a = 0; a < lattice_.dimension(); ++a) {
      for (int b = 0; b < lattice_.dimension(); ++b) {
        if (!medium_.couples(a, b)) continue;
        Traced change = factor(*by_position_[a][b], place, here);
        if (!by_value_[a][b]->is_zero()) change += factor(*by_value_[a][b], place, here) * slopes[a];
        sum -= medium_.diffusivity(a, b, place, here) * curvature(a, b, index, slopes) + change * slopes[b];
      }
    }
    return volume(index) * sum;
  }

  Traced convection(const Index& index) override {
    const Place place = lattice_.place(index);
    const Gradient slopes = gradient(index);
    Traced sum = divergence_->at(place, medium_.time) * u(index);
    for (int axis = 0; axis < lattice_.dimension(); ++axis) sum += medium_.speed(axis, place) * slopes[axis];
    return volume(index) * sum;
  }

  Differences first_;
  Differences second_;
  std::array<WallCurvature, 6> at_walls_;
  std::array<std::array<std::optional<Quantity>, 3>, 3> by_position_;
  std::array<std::array<std::optional<Quantity>, 3>, 3> by_value_;
  std::optional<Quantity> divergence_;
};

}  // namespace

std::unique_ptr<Scheme> make_fourth_order(const Spec& spec, const Domain& domain) {
  return std::make_unique<FourthOrderScheme>(spec, domain);
}

}  // namespace halopde::diffusion
