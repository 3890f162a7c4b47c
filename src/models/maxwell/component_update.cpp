// The kernels of Yee's scheme.
#include "models/maxwell/component_update.hpp"

#include "core/simd.hpp"

namespace halopde::maxwell {

ComponentUpdate::ComponentUpdate(const Spec& spec, const Domain& domain, const Lattice& lattice,
                                 Component& target)
    : domain_(&domain),
      lattice_(&lattice),
      target_(&target),
      curl_(curl_for(spec.grid(), lattice, target)),
      current_(target.kind == Kind::electric ? spec.current[target.axis] : Coefficient{}, domain,
               target.values.staggering()),
      response_(target.conductivity ? target.evolving.size(0) : 0) {}

void ComponentUpdate::add_layer(const propagation::Layer& layer, double speed) {
  if (layer.side.axis == target_->axis) return;
  const Grid& grid = domain_->grid();
  const double offset = target_->kind == Kind::electric ? 0 : 0.5;
  stretched_.push_back({layer.side, CurlTerm(grid, *lattice_, *target_, layer.side.axis),
                        propagation::Profile(grid, layer, offset, speed),
                        Field(*domain_, at_cells, 0, layer.region(grid, at_cells))});
}

// eps (E' - E) / dt = curl H - sigma (E' + E) / 2, and mu (H' - H) / dt = -curl E.
template <bool Lossy>
void ComponentUpdate::add_curl(double dt, const Box& box) {
  vectorised([this, dt, box] {
    const Int count = box.size(0);
    const double half_dt = dt / 2;
    for_each_row(box, [&](Int j, Int k) {
      const Index first{box.lower[0], j, k};
      const CurlTerm::Row one = curl_[0].row(first, dt);
      const CurlTerm::Row other = curl_[1].row(first, dt);
      const double* inverse = target_->inverse.at(first);
      double* field = &target_->values[first];
      if constexpr (Lossy) {
        const double* sigma = target_->conductivity->at(first);
#pragma omp simd
        for (Int i = 0; i < count; ++i) {
          const double loss = half_dt * sigma[i] * inverse[i];
          field[i] = ((1 - loss) * field[i] + inverse[i] * (one[i] + other[i])) / (1 + loss);
        }
      } else {
#pragma omp simd
        for (Int i = 0; i < count; ++i) field[i] += inverse[i] * (one[i] + other[i]);
      }
    });
  });
}

const double* ComponentUpdate::response(double dt, const Index& first, Int count) {
  const double* inverse = target_->inverse.at(first);
  if (!target_->conductivity) return inverse;
  const double* sigma = target_->conductivity->at(first);
  double* out = response_.data();
#pragma omp simd
  for (Int i = 0; i < count; ++i) out[i] = inverse[i] / (1 + dt / 2 * sigma[i] * inverse[i]);
  return out;
}

// Replaces the term that add_curl() added by its stretched form.
template <bool AlongRows>
void ComponentUpdate::stretch(StretchedTerm& stretched, double dt, const Box& box) {
  vectorised([this, &stretched, dt, box] {
    const Int count = box.size(0);
    const double scale = dt;
    for_each_row(box, [&](Int j, Int k) {
      const Index first{box.lower[0], j, k};
      const CurlTerm::Row term = stretched.term.row(first);
      const propagation::Stretch divided = stretched.profile.from(first[stretched.side.axis]);
      const double* gain = response(dt, first, count);
      double* memory = &stretched.memory[first];
      double* field = &target_->values[first];
#pragma omp simd
      for (Int i = 0; i < count; ++i) {
        const double plain = term[i];
        field[i] += scale * gain[i] * (divided(AlongRows ? i : 0, plain, memory[i]) - plain);
      }
    });
  });
}

void ComponentUpdate::operator()(const Kick& kick, const Box& block) {
  const Box box = intersection(block, target_->evolving);
  const double dt = kick.dt();
  target_->conductivity ? add_curl<true>(dt, box) : add_curl<false>(dt, box);
  for (StretchedTerm& stretched : stretched_) {
    const Box part = intersection(box, stretched.memory.owned());
    if (part.empty()) continue;
    stretched.profile.set_intervals(kick.intervals);
    stretched.side.axis == 0 ? stretch<true>(stretched, dt, part) : stretch<false>(stretched, dt, part);
  }
  const propagation::RowFactors gain = [this, dt](const Index& first, Int count) {
    return response(dt, first, count);
  };
  current_.add(target_->values, box, kick.time, {-dt, &gain});
}

void ComponentUpdate::add_to(State& state) {
  state.fields.push_back({target_->name(), &target_->values});
  for (StretchedTerm& stretched : stretched_) {
    state.fields.push_back({target_->name() + "_" + stretched.side.name(), &stretched.memory});
  }
}

}  // namespace halopde::maxwell
