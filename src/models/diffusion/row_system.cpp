// Assembles, stores and applies the rows of a scheme.
#include "models/diffusion/row_system.hpp"

namespace halopde::diffusion {

void StoredRows::clear() {
  starts_.resize(1);
  slots_.clear();
  weights_.clear();
}

void StoredRows::append(const std::vector<Row::Entry>& entries) {
  for (const Row::Entry& entry : entries) {
    slots_.push_back(entry.slot);
    weights_.push_back(entry.weight);
  }
  starts_.push_back(slots_.size());
}

void StoredRows::add_product(Field& out, double factor, const Field& u) const {
  if (factor == 0 || empty()) return;
  std::array<Int, slot_count> distances{};
  for_each_index(Box{{}, {1, 1, 1}}.grown(u.halo()), [&](const Index& offset) {
    distances[slot_of(offset)] = offset[0] + offset[1] * u.stride(1) + offset[2] * u.stride(2);
  });
  const Box& box = out.owned();
  const std::size_t* start = starts_.data();
  for_each_row(box, [&](Int j, Int k) {
    const double* here = u.at(box.lower[0], j, k);
    for (double& result : out.row(box, j, k)) {
      double sum = 0;
      for (std::size_t i = start[0]; i < start[1]; ++i) sum += weights_[i] * here[distances[slots_[i]]];
      result += factor * sum;
      ++start;
      ++here;
    }
  });
}

RowSystem::RowSystem(Scheme& scheme, Source& source)
    : scheme_(&scheme),
      source_(&source),
      spec_(&scheme.spec()),
      exchange_(scheme.lattice().domain(), Reach::box),
      diffusion_load_(scheme.lattice().domain()),
      convection_load_(scheme.lattice().domain()) {}

void RowSystem::assemble(Part part, StoredRows& rows, Load* load) {
  rows.clear();
  if (load != nullptr) load->clear();
  for_each_index(scheme_->lattice().owned(), [&](const Index& index) {
    if (!scheme_->is_free(index)) return rows.append({});
    const Row& row = scheme_->row(part, index);
    rows.append(row.entries);
    if (load != nullptr) load->note(index, -1, row);
  });
  handed_.reset();
}

void RowSystem::freeze(double time, Field& u) {
  const bool is_nonlinear = scheme_->medium().is_nonlinear();
  const bool is_new = !frozen_at_ || is_nonlinear;
  const bool is_later = frozen_at_ != time;
  scheme_->medium().time = time;
  if (is_nonlinear) {
    exchange_({&u});
    scheme_->linearise_at(u);
  }
  if (!frozen_at_) assemble(Part::source, source_weights_, nullptr);
  if (is_new || (is_later && spec_->diffusion_varies()))
    assemble(Part::diffusion, diffusion_, &diffusion_load_);
  if (spec_->has_convection() && (is_new || (is_later && spec_->operator_varies()))) {
    assemble(Part::convection, convection_, &convection_load_);
  }
  frozen_at_ = time;
}

void RowSystem::weigh(double capacity_time, double dt) {
  Medium& medium = scheme_->medium();
  const bool capacity_changes = medium.capacity_time != capacity_time && spec_->capacity.uses(Variable::t);
  const bool step_changes = medium.dt != dt;
  medium.capacity_time = capacity_time;
  medium.dt = dt;
  if (!weighed_ || capacity_changes) assemble(Part::mass, mass_, nullptr);
  if (spec_->convection == Convection::lax_wendroff && (capacity_changes || step_changes)) {
    assemble(Part::convection, convection_, &convection_load_);
  }
  weighed_ = true;
}

void RowSystem::apply(const Blend& blend, Field& u, Field& out) {
  exchange_.begin({&u});
  out.fill(0);
  exchange_.finish();
  mass_.add_product(out, blend.mass, u);
  diffusion_.add_product(out, blend.diffusion, u);
  convection_.add_product(out, blend.convection, u);
}

void RowSystem::add_load(const Blend& blend, double time, const Field& u, Field& out) {
  diffusion_load_.add_to(out, blend.diffusion, time);
  convection_load_.add_to(out, blend.convection, time);
  if (source_->is_zero() || blend.source == 0) return;
  Field& values = source_->values(time, u);
  if (spec_->space == Space::fem) exchange_({&values});
  source_weights_.add_product(out, blend.source, values);
}

void RowSystem::add_weighted(Field& out, Field& density) {
  exchange_({&density});
  source_weights_.add_product(out, 1, density);
}

void RowSystem::linearise_source(double time, const Field& u) {
  if (!spec_->source.uses(Variable::u)) return;
  Field& slopes = source_->slopes(time, u);
  if (spec_->space == Space::fem) exchange_({&slopes});
  source_slopes_ = &slopes;
}

StencilOperator RowSystem::stencil(const Blend& blend) const {
  const auto row = [this, blend](int /*unknown*/, const Index& index, MatrixRow& terms) {
    const Int number = scheme_->lattice().owned().offset(index);
    const auto add = [&](const StoredRows& rows, double factor) {
      if (factor == 0) return;
      rows.for_each_entry(
          number, [&](Slot slot, double weight) { terms.add(index + offset_of(slot), factor * weight); });
    };
    add(mass_, blend.mass);
    add(diffusion_, blend.diffusion);
    add(convection_, blend.convection);
    if (source_slopes_ == nullptr) return;
    source_weights_.for_each_entry(number, [&](Slot slot, double weight) {
      const Index column = index + offset_of(slot);
      terms.add(column, -blend.source * weight * (*source_slopes_)[column]);
    });
  };
  return {{scheme_->lattice().staggering()}, row, spec_->character()};
}

void RowSystem::hand_to(LinearSolver& solver, const Blend& blend, NullSpace null_space) {
  if (handed_ != blend) solver.set_operator(stencil(blend), null_space);
  handed_ = blend;
}

Diagonal RowSystem::diagonal(const Index& index) const {
  const Int number = scheme_->lattice().owned().offset(index);
  Diagonal result;
  scratch_.entries.clear();
  mass_.for_each_entry(number,
                       [&](Slot slot, double weight) { result.mass += slot == own_slot ? weight : 0; });
  convection_.for_each_entry(number,
                             [&](Slot slot, double weight) { result.own += slot == own_slot ? weight : 0; });
  diffusion_.for_each_entry(number, [&](Slot slot, double weight) {
    scratch_.entries.push_back({slot, weight});
  });
  result.own += scratch_.weight_at({});
  result.radius = scheme_->radius(scratch_);
  return result;
}

}  // namespace halopde::diffusion
