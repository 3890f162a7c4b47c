// A level's values in float32, with each row's even points before its odd ones.
#pragma once

#include "core/buffer.hpp"
#include "grid/box.hpp"

namespace halopde::linear {

/// The points of one colour in a row are then contiguous, and so are the two children of coarse points:
/// sweeps and transfers need no strides and no masks. Point i of a row, from 0, is half(i % 2)[i / 2].
///
/// A half is padded to whole vectors, which loops run over. There is one layer of ghosts: in a row, points -1
/// and size(0). The rest of the padding is 0, and stays so.
class SplitArray {
 public:
  static constexpr Int vector_length = 16;

  SplitArray() = default;
  SplitArray(const Box& box, int dimension)
      : box_(box),
        half_length_((box.size(0) + 2 * vector_length - 1) / (2 * vector_length) * vector_length),
        ghosts_{1, dimension > 1 ? 1 : 0, dimension > 2 ? 1 : 0},
        plane_(row_length() * (box.size(1) + 2 * ghosts_[1])),
        origin_(ghosts_[1] * row_length() + ghosts_[2] * plane_ - box.lower[1] * row_length() -
                box.lower[2] * plane_),
        values_(plane_ * (box.size(2) + 2 * ghosts_[2]) + vector_length) {}

  const Box& box() const { return box_; }
  /// The box with its ghosts.
  Box stored() const { return box_.grown(ghosts_); }
  Int half_length() const { return half_length_; }
  /// Both halves and the gap between them, which holds ghosts.
  Int row_length() const { return 2 * half_length_ + vector_length; }
  /// To the next row along y or z; 0 if the grid lacks that axis.
  Int stride(int axis) const { return ghosts_[axis] * (axis == 1 ? row_length() : plane_); }

  /// Within a row: where a half begins, where point i lies, and where the lower neighbours of a half begin.
  /// Its upper neighbours follow those directly.
  Int half(Int parity) const { return parity * (half_length_ + vector_length); }
  Int place(Int i) const { return half(i & 1) + (i >> 1); }
  Int neighbours(Int parity) const { return place(parity - 1); }

  float* row(Int j, Int k) { return values_.data() + origin_ + j * row_length() + k * plane_; }
  const float* row(Int j, Int k) const { return values_.data() + origin_ + j * row_length() + k * plane_; }
  float& operator[](const Index& index) { return row(index[1], index[2])[place(index[0] - box_.lower[0])]; }
  float operator[](const Index& index) const {
    return row(index[1], index[2])[place(index[0] - box_.lower[0])];
  }

  float* begin() { return values_.data(); }
  float* end() { return values_.data() + values_.size(); }
  void clear() { std::fill(begin(), end(), 0.0F); }

  /// Sets a row's points to `values`, which are in their natural order.
  template <class Value>
  void split(const Value* values, Int j, Int k) {
    float* even = row(j, k);
    float* odd = even + half(1);
    const Int pairs = box_.size(0) / 2;
#pragma omp simd
    for (Int m = 0; m < pairs; ++m) {
      even[m] = static_cast<float>(values[2 * m]);
      odd[m] = static_cast<float>(values[2 * m + 1]);
    }
    if (box_.size(0) % 2 == 1) even[pairs] = static_cast<float>(values[2 * pairs]);
  }

  /// Of a row whose ghosts are 0, and whose values lie between 1e-25 and 1e12.
  double sum_of_squares(Int j, Int k) const {
    constexpr float magnifier = 0x1p20F;
    const float* even = row(j, k);
    const float* odd = even + half(1);
    const Int length = half_length_;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Int m = 0; m < length; ++m) {
      const float first = magnifier * even[m];
      const float second = magnifier * odd[m];
      sum += first * first + second * second;
    }
    return double{sum} / magnifier / magnifier;
  }

  /// Adds `factor` times a row's points to `values`.
  void add_to(double* values, double factor, Int j, Int k) const {
    const float* even = row(j, k);
    const float* odd = even + half(1);
    const Int pairs = box_.size(0) / 2;
#pragma omp simd
    for (Int m = 0; m < pairs; ++m) {
      values[2 * m] += factor * even[m];
      values[2 * m + 1] += factor * odd[m];
    }
    if (box_.size(0) % 2 == 1) values[2 * pairs] += factor * even[pairs];
  }

 private:
  Box box_{};
  Int half_length_ = 0;
  Index ghosts_{};
  Int plane_ = 0;
  Int origin_ = 0;
  Buffer<float> values_;
};

}  // namespace halopde::linear
