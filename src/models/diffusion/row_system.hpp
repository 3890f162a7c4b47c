// The system of any scheme, with its rows stored.
#pragma once

#include <optional>

#include "grid/halo.hpp"
#include "models/diffusion/load.hpp"
#include "models/diffusion/system.hpp"

namespace halopde::diffusion {

/// A row for each owned point, x fastest, with columns named by their offset from it.
class StoredRows {
 public:
  bool empty() const { return slots_.empty(); }
  void clear();
  void append(const std::vector<Row::Entry>& entries);
  /// out += factor rows u, for a u whose ghosts are filled.
  void add_product(Field& out, double factor, const Field& u) const;

  template <class Visit>
  void for_each_entry(Int row, const Visit& visit) const {
    if (empty()) return;
    for (std::size_t i = starts_[row]; i < starts_[row + 1]; ++i) visit(slots_[i], weights_[i]);
  }

 private:
  std::vector<std::size_t> starts_{0};
  std::vector<Slot> slots_;
  std::vector<double> weights_;
};

class RowSystem final : public System {
 public:
  /// Both must outlive the system.
  RowSystem(Scheme& scheme, Source& source);

  void freeze(double time, Field& u) override;
  void weigh(double capacity_time, double dt) override;
  void apply(const Blend& blend, Field& u, Field& out) override;
  void add_load(const Blend& blend, double time, const Field& u, Field& out) override;
  void hand_to(LinearSolver& solver, const Blend& blend, NullSpace null_space) override;
  Diagonal diagonal(const Index& index) const override;

  /// The matrix of apply(), less source W df/du once linearise_source() has been called.
  StencilOperator stencil(const Blend& blend) const;
  void linearise_source(double time, const Field& u);
  /// out += W density
  void add_weighted(Field& out, Field& density);

 private:
  void assemble(Part part, StoredRows& rows, Load* load);

  Scheme* scheme_;
  Source* source_;
  const Spec* spec_;
  HaloExchange exchange_;
  StoredRows mass_;
  StoredRows diffusion_;
  StoredRows convection_;
  StoredRows source_weights_;
  Load diffusion_load_;
  Load convection_load_;
  const Field* source_slopes_ = nullptr;
  std::optional<double> frozen_at_;
  bool weighed_ = false;
  std::optional<Blend> handed_;
  mutable Row scratch_;
};

}  // namespace halopde::diffusion
