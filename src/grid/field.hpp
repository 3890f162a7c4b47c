// One rank's piece of a quantity on the grid, with a halo, addressed by global indices.
#pragma once

#include <span>

#include "core/buffer.hpp"
#include "grid/domain.hpp"

namespace halopde {

/// Starts as zeros. Each row's first owned value begins a cache line. Fields with the same owned box and halo
/// have the same strides.
template <class T>
class BasicField {
 public:
  BasicField() = default;
  /// With `halo` ghost values past both ends of every axis that the grid has.
  BasicField(const Domain& domain, const Staggering& staggering, Int halo = 0)
      : BasicField(domain, staggering, halo, domain.grid().whole(staggering)) {}
  /// A field that exists in `region` alone, such as an absorbing layer. A rank may own none of it.
  BasicField(const Domain& domain, const Staggering& staggering, Int halo, const Box& region);

  const Staggering& staggering() const { return staggering_; }
  /// All ranks' values together.
  const Box& whole() const { return whole_; }
  const Box& owned() const { return owned_; }
  const Index& halo() const { return halo_; }
  /// The owned values and the ghosts.
  Box stored() const { return owned_.empty() ? owned_ : owned_.grown(halo_); }
  /// How far apart neighbours along `axis` lie in memory; 1 along x.
  Int stride(int axis) const { return strides_[axis]; }

  T* at(Int i, Int j, Int k) { return values_.data() + offset(i, j, k); }
  const T* at(Int i, Int j, Int k) const { return values_.data() + offset(i, j, k); }
  T& operator[](const Index& index) { return *at(index[0], index[1], index[2]); }
  const T& operator[](const Index& index) const { return *at(index[0], index[1], index[2]); }
  /// The part of row (j, k) within the x range of `box`.
  std::span<T> row(const Box& box, Int j, Int k) {
    return {at(box.lower[0], j, k), static_cast<std::size_t>(box.size(0))};
  }
  std::span<const T> row(const Box& box, Int j, Int k) const {
    return {at(box.lower[0], j, k), static_cast<std::size_t>(box.size(0))};
  }

  /// Sets the ghosts too.
  void fill(T value);
  /// Copies the values in `box`, which both fields must store.
  void copy_from(const BasicField& source, const Box& box);
  /// To and from a dense array of `box`, x fastest.
  void pack(const Box& box, T* dense) const;
  void unpack(const Box& box, const T* dense);

 private:
  Int offset(Int i, Int j, Int k) const { return origin_ + i + j * strides_[1] + k * strides_[2]; }

  Staggering staggering_{};
  Box whole_{};
  Box owned_{};
  Index halo_{};
  Index strides_{};
  Int origin_ = 0;
  Buffer<T> values_;
};

extern template class BasicField<double>;
extern template class BasicField<float>;
using Field = BasicField<double>;

/// The bytes that a Field of `cells` with that halo takes, for planning.
double field_bytes(const Box& cells, const Index& halo);

}  // namespace halopde
