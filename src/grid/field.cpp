// The layout of a field in memory, and copies of boxes of it.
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

// Copies a box between arrays with those strides. Across x, a halo is a value or two of each row: too few
// to pay for a call to memcpy.
template <class T>
void copy_box(const Box& box, const T* from, Index from_strides, T* to, Index to_strides) {
  constexpr Int short_row = 4;
  const Int count = box.size(0);
  const Int rows = box.size(1);
  for (Int k = 0; k < box.size(2); ++k) {
    const T* source = from + k * from_strides[2];
    T* target = to + k * to_strides[2];
    if (count > short_row) {
      for (Int j = 0; j < rows; ++j)
        std::copy_n(source + j * from_strides[1], count, target + j * to_strides[1]);
      continue;
    }
    for (Int i = 0; i < count; ++i) {
      for (Int j = 0; j < rows; ++j) target[i + j * to_strides[1]] = source[i + j * from_strides[1]];
    }
  }
}

Index dense_strides(const Box& box) { return {1, box.size(0), box.size(0) * box.size(1)}; }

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
  if (!box.empty()) copy_box(box, &source[box.lower], source.strides_, &(*this)[box.lower], strides_);
}

template <class T>
void BasicField<T>::pack(const Box& box, T* dense) const {
  if (!box.empty()) copy_box(box, &(*this)[box.lower], strides_, dense, dense_strides(box));
}

template <class T>
void BasicField<T>::unpack(const Box& box, const T* dense) {
  if (!box.empty()) copy_box(box, dense, dense_strides(box), &(*this)[box.lower], strides_);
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
