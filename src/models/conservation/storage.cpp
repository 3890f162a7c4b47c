#include "models/conservation/storage.hpp"

#include <algorithm>
#include <cmath>

namespace halopde::conservation {
namespace {

Int padded_width(const Box& box) { return (box.size(0) + 7) / 8 * 8; }

}  // namespace

Unknowns make_unknowns(const Domain& domain, int count, Int halo) {
  Unknowns unknowns;
  for (int k = 0; k < count; ++k) unknowns.emplace_back(domain, at_cells, halo);
  return unknowns;
}

std::vector<Field*> pointers_to(Unknowns& unknowns) {
  std::vector<Field*> pointers;
  for (Field& field : unknowns) pointers.push_back(&field);
  return pointers;
}

View::View(Unknowns& unknowns)
    : corner_(unknowns[0].owned().lower), strides_{1, unknowns[0].stride(1), unknowns[0].stride(2)} {
  for (std::size_t k = 0; k < data_.size(); ++k) data_[k] = &unknowns[k < unknowns.size() ? k : 0][corner_];
}

View::View(double* memory, const Box& box, int count)
    : corner_(box.lower), strides_{1, padded_width(box), padded_width(box) * box.size(1)} {
  for (int k = 0; k < most_quantities; ++k) data_[k] = memory + room_for(box, k < count ? k : 0);
}

std::size_t View::room_for(const Box& box, int count) {
  return static_cast<std::size_t>(count * padded_width(box) * box.size(1) * box.size(2));
}

View View::reordered(const Order& order) const {
  View view = *this;
  for (int k = 0; k < most_quantities; ++k) view.data_[k] = data_[order[k]];
  return view;
}

Samples::Samples(const Coefficient& coefficient, const Domain& domain, const Staggering& staggering, Int halo)
    : varies_in_time_(coefficient.uses(Variable::t)) {
  if (coefficient.uses_space()) {
    field_ = Field(domain, staggering, halo);
    sampler_.emplace(coefficient, domain, staggering, field_.stored());
  } else {
    uniform_.resize(row_capacity);
    sampler_.emplace(coefficient, domain, staggering, Box{{0, 0, 0}, {1, 1, 1}});
  }
  set_time(0);
  if (!varies_in_time_) sampler_.reset();
}

double Samples::bytes(const Coefficient& coefficient, const Box& cells, const Index& halo) {
  return coefficient.uses_space() ? field_bytes(cells, halo) : 0;
}

bool Samples::set_time(double time) {
  if (time_ && (!varies_in_time_ || *time_ == time)) return false;
  time_ = time;
  if (uniform_.empty()) {
    sampler_->fill(field_, time);
  } else {
    sampler_->row(0, 0, 0, time, {uniform_.data(), 1});
    std::fill(uniform_.begin() + 1, uniform_.end(), uniform_[0]);
  }
  return true;
}

double Samples::largest_magnitude() const {
  if (!uniform_.empty()) return std::abs(uniform_[0]);
  double largest = 0;
  for_each_row(field_.owned(), [&](Int j, Int k) {
    for (const double value : field_.row(field_.owned(), j, k)) largest = greater(std::abs(value), largest);
  });
  return largest;
}

// Each ghost makes the difference of order degree + 1 vanish.
void extrapolate_past_sides(const Domain& domain, int degree, Field& field) {
  for (const Side& side : domain.grid().sides()) {
    if (!domain.touches(side)) continue;
    const int axis = side.axis;
    const Int points = std::min<Int>(degree + 1, field.whole().size(axis));
    const Int last = side.end == 0 ? field.whole().lower[axis] : field.whole().upper[axis] - 1;
    const Int inward = -side.outward() * field.stride(axis);
    for (Int layer = 1; layer <= field.halo()[axis]; ++layer) {
      const Int ghost = last + side.outward() * layer;
      for_each_index(field.stored().with(axis, ghost, ghost + 1), [&](const Index& index) {
        double* value = &field[index];
        double sum = 0;
        double weight = -1;
        for (Int m = 1; m <= points; ++m) {
          weight *= -static_cast<double>(points - m + 1) / static_cast<double>(m);
          sum += weight * value[m * inward];
        }
        *value = sum;
      });
    }
  }
}

}  // namespace halopde::conservation
