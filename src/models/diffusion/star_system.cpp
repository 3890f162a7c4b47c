// The symmetric 3-, 5- and 7-point system, per unit volume. It keeps a field only for a coefficient that
// varies in space, and takes the closure of each wall from the scheme.
#include <optional>

#include "grid/halo.hpp"
#include "models/diffusion/load.hpp"
#include "models/diffusion/passes.hpp"
#include "models/diffusion/system.hpp"

namespace halopde::diffusion {
namespace {

class StarSystem final : public System {
 public:
  StarSystem(VolumeScheme& scheme, Source& source)
      : scheme_(&scheme),
        source_(&source),
        spec_(&scheme.spec()),
        lattice_(&scheme.lattice()),
        varies_(spec_->operator_varies()),
        load_(lattice_->domain()) {
    star_.staggering = lattice_->staggering();
    mark_held_patches();
  }

  void freeze(double time, Field& /*u*/) override {
    if (frozen_at_ && (frozen_at_ == time || !varies_)) return;
    scheme_->medium().time = time;
    for (int axis = 0; axis < lattice_->dimension(); ++axis) {
      if (!frozen_at_ || spec_->diffusivity[axis][axis].uses(Variable::t)) sample_diffusivity(axis, time);
    }
    reaction_ = sampled(spec_->reaction, reaction_values_, time);
    load_.clear();
    for (const Side& side : lattice_->grid().sides()) close_side(side);
    frozen_at_ = time;
    forget_blends();
  }

  void weigh(double capacity_time, double /*dt*/) override {
    scheme_->medium().capacity_time = capacity_time;
    if (weighed_at_ && (weighed_at_ == capacity_time || !spec_->capacity.uses(Variable::t))) return;
    capacity_ = sampled(spec_->capacity, capacity_values_, capacity_time);
    weighed_at_ = capacity_time;
    forget_blends();
  }

  void apply(const Blend& blend, Field& u, Field& out) override {
    halopde::apply(lattice_->domain(), blended(blend, applied_), u, out);
  }

  void add_load(const Blend& blend, double time, const Field& u, Field& out) override {
    load_.add_to(out, blend.diffusion, time);
    source_->add_to(out, blend.source, time, u);
  }

  void hand_to(LinearSolver& solver, const Blend& blend, NullSpace null_space) override {
    if (solved_.blend != blend) solver.set_operator(blended(blend, solved_), null_space);
  }

  Diagonal diagonal(const Index& index) const override {
    Diagonal result{capacity_.at(index), reaction_.at(index), reaction_.at(index)};
    for (int number = 0; number < 2 * lattice_->dimension(); ++number) {
      const Side side{number / 2, number % 2};
      const bool at_wall = lattice_->faces(index, side);
      const double conductance =
          at_wall ? wall_conductance(index, side)
                  : star_.diffusivity[side.axis].at(face_of(index, side)) / lattice_->gap(index, side);
      const double rate = conductance / lattice_->width(side.axis, index[side.axis]);
      result.own += rate;
      result.radius += at_wall ? rate : 2 * rate;
    }
    return result;
  }

 private:
  struct Blended {
    std::optional<Blend> blend;
    Field shift;
  };

  void forget_blends() {
    applied_.blend.reset();
    solved_.blend.reset();
  }

  void allocate(Field& field, const Staggering& staggering) const {
    if (field.whole().empty()) field = Field(lattice_->domain(), staggering, 1);
  }

  Weight sampled(const Coefficient& coefficient, Field& values, double time) const {
    if (!coefficient.uses_space())
      return {Quantity(coefficient, *lattice_).at(lattice_->place(lattice_->owned().lower), time)};
    allocate(values, star_.staggering);
    sample(coefficient, lattice_->domain(), time, values);
    return {1, &values};
  }

  const StarOperator& blended(const Blend& blend, Blended& kept) {
    const auto scaled = [](double factor, const Weight& weight) {
      return factor * weight.factor == 0 ? Weight{} : Weight{factor * weight.factor, weight.field};
    };
    const Weight mass = scaled(blend.mass, capacity_);
    const Weight reaction = scaled(blend.diffusion, reaction_);
    if (mass.factor == 0 || reaction.factor == 0 || mass.field == reaction.field) {
      star_.shift = {mass.factor + reaction.factor, mass.field != nullptr ? mass.field : reaction.field};
    } else {
      allocate(kept.shift, star_.staggering);
      if (kept.blend != blend) combine(kept.shift, {mass, reaction});
      star_.shift = {1, &kept.shift};
    }
    star_.scale = blend.diffusion;
    kept.blend = blend;
    return star_;
  }

  Index face_of(const Index& index, const Side& side) const {
    return shifted(index, side.axis, side.end - (lattice_->on_nodes() ? 1 : 0));
  }

  // A smooth formula is sampled by rows. The scheme gives all other values, and judges those that look bad.
  void sample_diffusivity(int axis, double time) {
    Coefficient coefficient = spec_->diffusivity[axis][axis];
    Field& values = diffusivities_[axis];
    if (!coefficient.uses_space()) {
      star_.diffusivity[axis] = sampled(coefficient, values, time);
      return;
    }
    allocate(values, between(star_.staggering, axis));
    star_.diffusivity[axis] = {1, &values};
    const bool is_rough = scheme_->medium().is_rough();
    coefficient.range = Range::anything;
    if (!is_rough) sample(coefficient, lattice_->domain(), time, values);

    const Side towards{axis, lattice_->on_nodes() ? 1 : 0};
    const Box faces = intersection(values.owned(), lattice_->owned());
    for_each_row(faces, [&](Int j, Int k) {
      if (!is_rough && within(Range::positive, values.row(faces, j, k))) return;
      for (Index index{faces.lower[0], j, k}; index[0] < faces.upper[0]; ++index[0]) {
        values[index] = scheme_->face_diffusivity(index, towards);
      }
    });
    for (const Side& side : {Side{axis, 0}, Side{axis, 1}}) {
      for_each_index(lattice_->layer(side), [&](const Index& index) {
        const double on_wall = scheme_->face_diffusivity(index, side);
        const double inside = scheme_->face_diffusivity(index, {axis, 1 - side.end});
        values[face_of(index, side)] = on_wall > 0 ? on_wall : inside;
      });
    }
    HaloExchange(lattice_->domain())({&values});
  }

  void mark_held_patches() {
    bool has_held_patch = false;
    for (const Side& side : lattice_->grid().sides()) {
      const Patches& patches = spec_->setting.boundaries[side];
      for (const Condition& patch : patches) {
        has_held_patch = has_held_patch || (patches.size() > 1 && patch.kind == BoundaryKind::dirichlet);
      }
    }
    if (!has_held_patch || !lattice_->on_nodes()) return;
    allocate(active_, star_.staggering);
    for_each_index(lattice_->owned(),
                   [&](const Index& index) { active_[index] = scheme_->is_free(index) ? 1 : 0; });
    HaloExchange(lattice_->domain())({&active_});
    star_.active = &active_;
  }

  double transfer_at(const Index& index, const Side& side) {
    const Place face = lattice_->face(index, side);
    const Rule& rule = scheme_->walls().rule(side, face);
    if (rule.fixes_value()) return lattice_->on_nodes() ? Wall::insulated : Wall::fixed;
    const double coefficient = rule.coefficient.at(face, scheme_->medium().time);
    const double diffusivity = scheme_->face_diffusivity(index, side);
    if (!rule.sets_flux()) return coefficient * diffusivity;
    return diffusivity > 0 || lattice_->on_nodes() ? coefficient : 0.0;
  }

  // The transfer of a side that has the same one everywhere.
  std::optional<double> uniform_transfer(const Side& side) const {
    const Patches& patches = spec_->setting.boundaries[side];
    if (patches.size() > 1) return std::nullopt;
    if (patches[0].kind == BoundaryKind::dirichlet) return Wall::fixed;
    const Weight& diffusivity = star_.diffusivity[side.axis];
    const std::optional<double> coefficient = patches[0].coefficient.constant();
    if (coefficient == 0.0) return Wall::insulated;
    if (!coefficient || diffusivity.field != nullptr) return std::nullopt;
    return *coefficient * (patches[0].kind == BoundaryKind::robin ? diffusivity.factor : 1.0);
  }

  void close_side(const Side& side) {
    const Box layer = lattice_->layer(side);
    const std::optional<double> uniform = uniform_transfer(side);
    Wall& wall = star_.walls[side.number()];
    wall = {uniform.value_or(Wall::insulated)};
    if (!uniform) {
      for_each_index(layer, [&](const Index& index) { wall.transfers.push_back(transfer_at(index, side)); });
    }
    const Patches& patches = spec_->setting.boundaries[side];
    if (patches.size() == 1 && value_of(patches[0]).is_zero()) return;
    for_each_index(layer, [&](const Index& index) {
      if (!scheme_->is_free(index)) return;
      load_.note(index, -1 / lattice_->width(side.axis, index[side.axis]), scheme_->wall_row(index, side));
    });
  }

  double wall_conductance(const Index& index, const Side& side) const {
    const Wall& wall = star_.walls[side.number()];
    const double transfer =
        wall.transfers.empty() ? wall.transfer : wall.transfers[lattice_->layer(side).offset(index)];
    if (lattice_->on_nodes() || transfer == 0) return transfer;
    const double half_cell = lattice_->width(side.axis, index[side.axis]) / 2;
    return 1 / (1 / transfer + half_cell / star_.diffusivity[side.axis].at(face_of(index, side)));
  }

  VolumeScheme* scheme_;
  Source* source_;
  const Spec* spec_;
  const Lattice* lattice_;
  bool varies_;
  StarOperator star_;
  Weight capacity_;
  Weight reaction_;
  std::array<Field, 3> diffusivities_;
  Field capacity_values_;
  Field reaction_values_;
  Field active_;
  Load load_;
  Blended applied_;
  Blended solved_;
  std::optional<double> frozen_at_;
  std::optional<double> weighed_at_;
};

}  // namespace

std::unique_ptr<System> make_star_system(VolumeScheme& scheme, Source& source) {
  return std::make_unique<StarSystem>(scheme, source);
}

}  // namespace halopde::diffusion
