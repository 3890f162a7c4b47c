#include "grid/field.hpp"

#include <algorithm>

namespace halopde {
namespace {

Int rounded_up(Int count, Int multiple) { return (count + multiple - 1) / multiple * multiple; }

// A stride of a large power of two would put a stencil's rows or planes into the same cache sets.
Int padded_stride(Int count, Int line, bool has_stencil) {
  const Int stride = rounded_up(count, line);
  return has_stencil && stride % (8 * line) == 0 ? stride + line : stride;
}

// Across x, a halo is a value or two of each row: too few to pay for a call to memcpy.
template <class T>
void copy_row(const T* from, Int count, T* to) {
  constexpr Int short_row = 4;
  if (count > short_row) {
    std::copy_n(from, count, to);
    return;
  }
  for (Int i = 0; i < short_row; ++i) {
    if (i < count) to[i] = from[i];
  }
}

}  // namespace

template <class T>
BasicField<T>::BasicField(const Domain& domain, const Staggering& staggering, Int halo, const Box& region)
    : staggering_(staggering),
      whole_(intersection(region, domain.grid().whole(staggering))),
      owned_(intersection(domain.owned(staggering), whole_)),
      halo_(domain.grid().on_each_axis(halo)) {
  constexpr auto line = static_cast<Int>(cache_line_bytes / sizeof(T));
  const Box box = stored();
  const Int row = padded_stride(box.size(0), line, halo_[1] > 0);
  const Int plane = padded_stride(row * box.size(1), line, halo_[2] > 0);
  strides_ = {1, row, plane};
  const Int lead = rounded_up(halo_[0], line);
  origin_ = lead - owned_.lower[0] - box.lower[1] * row - box.lower[2] * plane;
  if (!box.empty()) values_ = Buffer<T>(lead + plane * box.size(2) + line);
}

template <class T>
void BasicField<T>::fill(T value) {
  std::fill_n(values_.data(), values_.size(), value);
}

template <class T>
void BasicField<T>::copy_from(const BasicField& source, const Box& box) {
  const Int first = box.lower[0];
  for_each_row(box, [&](Int j, Int k) { copy_row(source.at(first, j, k), box.size(0), at(first, j, k)); });
}

template <class T>
void BasicField<T>::pack(const Box& box, T* dense) const {
  for_each_row(box, [&](Int j, Int k) {
    copy_row(at(box.lower[0], j, k), box.size(0), dense);
    dense += box.size(0);
  });
}

template <class T>
void BasicField<T>::unpack(const Box& box, const T* dense) {
  for_each_row(box, [&](Int j, Int k) {
    copy_row(dense, box.size(0), at(box.lower[0], j, k));
    dense += box.size(0);
  });
}

template class BasicField<double>;
template class BasicField<float>;

double field_bytes(const Box& cells, const Index& halo) {
  const Box box = cells.grown(halo);
  const Int row = padded_stride(box.size(0), cache_line_bytes / sizeof(double), halo[1] > 0);
  return sizeof(double) * static_cast<double>(row) * static_cast<double>(box.size(1)) *
         static_cast<double>(box.size(2));
}

}  // namespace halopde
