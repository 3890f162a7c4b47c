#include "grid/halo.hpp"

#include <algorithm>
#include <type_traits>

#include "core/timers.hpp"

namespace halopde {
namespace {

// A message is tagged by the direction in which it travels.
int tag_of(const RankCounts& direction, int sign) {
  return 13 + sign * (direction[0] + 3 * direction[1] + 9 * direction[2]);
}

template <class T>
MPI_Datatype mpi_type() {
  return std::is_same_v<T, double> ? MPI_DOUBLE : MPI_FLOAT;
}

// Fills `width` ghosts at both ends of `source`, which spans a periodic axis. Each layer copies the one a
// period nearer, which may itself be a ghost if the axis is narrower than the halo.
template <class T>
void wrap_axis(BasicField<T>& field, const Box& source, int axis, Int width) {
  const Int cells = source.size(axis);
  const Int period = cells * field.stride(axis);
  if (axis == 0) {
    for_each_row(source, [&](Int j, Int k) {
      T* row = field.at(source.lower[0], j, k);
      for (Int layer = 0; layer < width; ++layer) {
        row[-1 - layer] = row[cells - 1 - layer];
        row[cells + layer] = row[layer];
      }
    });
    return;
  }
  const auto copy_layer = [&](Int index, Int from) {
    for_each_row(source.with(axis, index, index + 1), [&](Int j, Int k) {
      T* row = field.at(source.lower[0], j, k);
      std::copy_n(row + from, source.size(0), row);
    });
  };
  for (Int layer = 0; layer < width; ++layer) {
    copy_layer(source.lower[axis] - 1 - layer, period);
    copy_layer(source.upper[axis] + layer, -period);
  }
}

}  // namespace

template <class T>
BasicHaloExchange<T>::BasicHaloExchange(const Domain& domain, Reach reach) : domain_(&domain), reach_(reach) {
  const RankCounts counts = domain.partition().counts();
  const Box directions = Box{{0, 0, 0}, {1, 1, 1}}.grown({counts[0] > 1, counts[1] > 1, counts[2] > 1});
  for_each_index(directions, [&](const Index& step) {
    const Int axes_crossed = std::abs(step[0]) + std::abs(step[1]) + std::abs(step[2]);
    if (axes_crossed == 0 || (reach == Reach::star && axes_crossed > 1)) return;
    Link link{};
    for (int axis = 0; axis < 3; ++axis) {
      link.direction[axis] = static_cast<int>(step[axis]);
      const int place = domain.place()[axis] + link.direction[axis];
      link.place[axis] = (place + counts[axis]) % counts[axis];
      link.shift[axis] = (place - link.place[axis]) / counts[axis] * domain.grid().axes[axis].cells;
    }
    link.rank = domain.neighbour(link.direction);
    if (link.rank != MPI_PROC_NULL) links_.push_back(link);
  });
}

// Messages are in flight only if an error struck between begin() and finish(), on all ranks.
template <class T>
BasicHaloExchange<T>::~BasicHaloExchange() {
  for (MPI_Request& request : requests_) {
    MPI_Cancel(&request);
    MPI_Request_free(&request);
  }
}

template <class T>
Index BasicHaloExchange<T>::widths(const BasicField<T>& field) const {
  const Index& halo = field.halo();
  return {std::min(halo[0], depth_), std::min(halo[1], depth_), std::min(halo[2], depth_)};
}

template <class T>
Box BasicHaloExchange<T>::neighbours_piece(const BasicField<T>& field, const Link& link) const {
  Box piece = intersection(domain_->owned_at(link.place, field.staggering()), field.whole());
  for (int axis = 0; axis < 3; ++axis) {
    piece = piece.with(axis, piece.lower[axis] + link.shift[axis], piece.upper[axis] + link.shift[axis]);
  }
  return piece;
}

template <class T>
Box BasicHaloExchange<T>::ghosts(const BasicField<T>& field, const Link& link) const {
  if (field.owned().empty()) return {};
  return intersection(field.owned().grown(widths(field)), neighbours_piece(field, link));
}

template <class T>
Box BasicHaloExchange<T>::border(const BasicField<T>& field, const Link& link) const {
  const Box piece = neighbours_piece(field, link);
  if (piece.empty()) return {};
  return intersection(field.owned(), piece.grown(widths(field)));
}

template <class T>
void BasicHaloExchange<T>::wrap_uncut_axes(BasicField<T>& field, Box source) const {
  if (source.empty()) return;
  const Index width = widths(field);
  for (int axis = 0; axis < domain_->dimension(); ++axis) {
    const Axis& along = domain_->grid().axes[axis];
    if (!along.periodic || domain_->partition().counts()[axis] > 1) continue;
    if (source.size(axis) != along.cells) continue;
    wrap_axis(field, source, axis, width[axis]);
    if (reach_ == Reach::box) source = source.grown(shifted({}, axis, width[axis]));
  }
}

template <class T>
void BasicHaloExchange<T>::begin(const std::vector<BasicField<T>*>& fields, Int depth) {
  const Timed timed(Phase::halo);
  fields_ = fields;
  depth_ = depth;
  const MPI_Comm ranks = domain_->ranks().handle();
  for (Link& link : links_) {
    Int count = 0;
    for (const BasicField<T>* field : fields_) count += ghosts(*field, link).count();
    if (count == 0) continue;
    if (static_cast<Int>(link.incoming.size()) < count) link.incoming.resize(count);
    MPI_Irecv(link.incoming.data(), static_cast<int>(count), mpi_type<T>(), link.rank,
              tag_of(link.direction, -1), ranks, &requests_.emplace_back());
  }
  for (Link& link : links_) {
    Int count = 0;
    for (const BasicField<T>* field : fields_) {
      const Box box = border(*field, link);
      if (static_cast<Int>(link.outgoing.size()) < count + box.count())
        link.outgoing.resize(count + box.count());
      field->pack(box, link.outgoing.data() + count);
      count += box.count();
    }
    if (count == 0) continue;
    MPI_Isend(link.outgoing.data(), static_cast<int>(count), mpi_type<T>(), link.rank,
              tag_of(link.direction, 1), ranks, &requests_.emplace_back());
  }
  for (BasicField<T>* field : fields_) wrap_uncut_axes(*field, field->owned());
}

template <class T>
void BasicHaloExchange<T>::finish() {
  if (requests_.empty()) return;
  const Timed timed(Phase::halo);
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
  for (const Link& link : links_) {
    const T* values = link.incoming.data();
    for (BasicField<T>* field : fields_) {
      const Box box = ghosts(*field, link);
      field->unpack(box, values);
      values += box.count();
      if (reach_ == Reach::box) wrap_uncut_axes(*field, box);
    }
  }
}

template class BasicHaloExchange<double>;
template class BasicHaloExchange<float>;

}  // namespace halopde
