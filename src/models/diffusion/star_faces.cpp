// A smooth formula is sampled by rows. The scheme gives all other values, and judges those that look bad.
#include "models/diffusion/star_faces.hpp"

#include "grid/halo.hpp"

namespace halopde::diffusion {

StarFaces::StarFaces(VolumeScheme& scheme, int axis)
    : scheme_(&scheme), axis_(axis), diffusivity_(&scheme.spec().diffusivity[axis][axis]) {
  if (!diffusivity_->uses_space() && !diffusivity_->uses(Variable::u)) return;
  const Lattice& lattice = scheme.lattice();
  values_ = Field(lattice.domain(), between(lattice.staggering(), axis), 1);
  faces_ = intersection(values_.owned(), lattice.owned());
  if (scheme.medium().is_rough()) return;
  const Coefficient unchecked{.formula = diffusivity_->formula, .range = Range::anything};
  sampler_.emplace(unchecked, lattice.domain(), values_.staggering(), faces_);
}

void StarFaces::sample_row(Int j, Int k, const Field& u) {
  const Side towards{axis_, scheme_->lattice().on_nodes() ? 1 : 0};
  const std::span<double> row = values_.row(faces_, j, k);
  const bool uses_u = diffusivity_->uses(Variable::u);
  if (uses_u) {
    const double* here = u.at(faces_.lower[0], j, k);
    const double* there = here + towards.outward() * u.stride(axis_);
#pragma omp simd
    for (std::size_t i = 0; i < row.size(); ++i) row[i] = (here[i] + there[i]) * 0.5;
  }
  if (sampler_) {
    sampler_->row(faces_.lower[0], j, k, scheme_->medium().time, row, uses_u ? row.data() : nullptr);
    if (within(uses_u ? Range::non_negative : Range::positive, row)) return;
  }
  for (Index index{faces_.lower[0], j, k}; index[0] < faces_.upper[0]; ++index[0]) {
    values_[index] = scheme_->face_diffusivity(index, towards);
  }
}

Weight StarFaces::sample(const Field& u) {
  const Lattice& lattice = scheme_->lattice();
  if (values_.whole().empty()) {
    return {scheme_->medium().diffusivity(axis_, axis_, lattice.place(lattice.owned().lower), {}).value};
  }
  const bool changes = diffusivity_->uses(Variable::t) || diffusivity_->uses(Variable::u);
  if (std::exchange(is_sampled_, true) && !changes) return {1, &values_};
  for_each_row(faces_, [&](Int j, Int k) { sample_row(j, k, u); });
  for (const Side& side : {Side{axis_, 0}, Side{axis_, 1}}) {
    for_each_index(lattice.layer(side), [&](const Index& index) {
      values_[face_of(lattice, index, side)] = scheme_->face_diffusivity(index, side);
    });
  }
  HaloExchange(lattice.domain())({&values_});
  return {1, &values_};
}

}  // namespace halopde::diffusion
