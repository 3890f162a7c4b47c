// The boxes that neighbours trade, and their messages.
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
    const Int stride = field.stride(1);
    const Int end = source.size(1) * stride;
    for (Int k = source.lower[2]; k < source.upper[2]; ++k) {
      T* first = field.at(source.lower[0], source.lower[1], k);
      for (Int layer = 0; layer < width; ++layer) {
        for (Int row = 0; row < end; row += stride) {
          first[row - 1 - layer] = first[row + cells - 1 - layer];
          first[row + cells + layer] = first[row + layer];
        }
      }
    }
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

// `box` and what a stencil reaches from it, within a halo of that size.
Box reached(Box box, const Index& halo, Int below, Int above) {
  if (box.empty()) return {};
  for (int axis = 0; axis < 3; ++axis) {
    box.lower[axis] -= std::min(halo[axis], below);
    box.upper[axis] += std::min(halo[axis], above);
  }
  return box;
}

template <class T>
std::span<T> room_for(const std::vector<Box>& boxes, std::vector<T>& buffer) {
  std::size_t count = 0;
  for (const Box& box : boxes) count += box.count();
  if (buffer.size() < count) buffer.resize(count);
  return {buffer.data(), count};
}

// Neighbours along the last axis have the same strides, so this is as long on both sides.
template <class T>
std::span<T> first_to_last(BasicField<T>& field, const Box& box) {
  if (box.empty()) return {};
  return {&field[box.lower], field.at(box.upper[0], box.upper[1] - 1, box.upper[2] - 1)};
}

}  // namespace

template <class T>
BasicHaloExchange<T>::BasicHaloExchange(const Domain& domain, Reach reach, const std::array<bool, 3>& axes)
    : domain_(&domain), reach_(reach) {
  const RankCounts counts = domain.partition().counts();
  Index is_cut{};
  for (int axis = 0; axis < domain.dimension(); ++axis) {
    is_cut[axis] = axes[axis] && counts[axis] > 1 ? 1 : 0;
    wraps_[axis] = axes[axis] && counts[axis] == 1 && domain.grid().axes[axis].periodic;
  }
  const Box directions = Box{{0, 0, 0}, {1, 1, 1}}.grown(is_cut);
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
    if (request == MPI_REQUEST_NULL) continue;
    MPI_Cancel(&request);
    MPI_Request_free(&request);
  }
}

template <class T>
void BasicHaloExchange<T>::find_boxes(Link& link) const {
  link.ghosts.clear();
  link.borders.clear();
  for (const Part& part : parts_) {
    const BasicField<T>& field = *part.field;
    Box theirs = intersection(domain_->owned_at(link.place, field.staggering()), field.whole());
    for (int axis = 0; axis < 3; ++axis) {
      theirs =
          theirs.with(axis, theirs.lower[axis] + link.shift[axis], theirs.upper[axis] + link.shift[axis]);
    }
    theirs = intersection(theirs, part.window);
    const Box ours = intersection(field.owned(), part.window);
    link.ghosts.push_back(intersection(theirs, reached(ours, field.halo(), part.below, part.above)));
    link.borders.push_back(intersection(ours, reached(theirs, field.halo(), part.below, part.above)));
  }
}

template <class T>
void BasicHaloExchange<T>::wrap_uncut_axes(const Part& part, Box source) const {
  if (source.empty()) return;
  for (int axis = 0; axis < 3; ++axis) {
    if (!wraps_[axis] || source.size(axis) != domain_->grid().axes[axis].cells) continue;
    const Int width = std::min(part.field->halo()[axis], std::max(part.below, part.above));
    wrap_axis(*part.field, source, axis, width);
    if (reach_ == Reach::box) source = source.grown(shifted({}, axis, width));
  }
}

template <class T>
void BasicHaloExchange<T>::begin(const std::vector<BasicField<T>*>& fields, Int depth) {
  parts_.clear();
  for (BasicField<T>* field : fields) parts_.push_back({field, depth, depth});
  start(false);
}

template <class T>
void BasicHaloExchange<T>::begin_parts(std::span<const Part> parts) {
  parts_.assign(parts.begin(), parts.end());
  start(reach_ == Reach::star);
}

template <class T>
void BasicHaloExchange<T>::start(bool sends_in_place) {
  if (links_.empty() && wraps_ == std::array<bool, 3>{}) return;
  const Timed timed(Phase::halo);
  for (const Part& part : parts_) wrap_uncut_axes(part, intersection(part.field->owned(), part.window));
  for (Link& link : links_) {
    link.is_in_place = sends_in_place && link.direction[domain_->dimension() - 1] != 0;
    find_boxes(link);
    post_receives(link);
  }
  for (Link& link : links_) post_sends(link);
}

template <class T>
void BasicHaloExchange<T>::post_receives(Link& link) {
  const auto receive = [&](std::span<T> values) {
    if (values.empty()) return;
    MPI_Irecv(values.data(), static_cast<int>(values.size()), mpi_type<T>(), link.rank,
              tag_of(link.direction, -1), domain_->ranks().handle(), &requests_.emplace_back());
  };
  if (!link.is_in_place) return receive(room_for(link.ghosts, link.incoming));
  for (std::size_t number = 0; number < parts_.size(); ++number)
    receive(first_to_last(*parts_[number].field, link.ghosts[number]));
}

template <class T>
void BasicHaloExchange<T>::post_sends(Link& link) {
  const auto send = [&](std::span<T> values) {
    if (values.empty()) return;
    MPI_Isend(values.data(), static_cast<int>(values.size()), mpi_type<T>(), link.rank,
              tag_of(link.direction, 1), domain_->ranks().handle(), &requests_.emplace_back());
  };
  if (link.is_in_place) {
    for (std::size_t number = 0; number < parts_.size(); ++number)
      send(first_to_last(*parts_[number].field, link.borders[number]));
    return;
  }
  const std::span<T> message = room_for(link.borders, link.outgoing);
  T* values = message.data();
  for (std::size_t number = 0; number < parts_.size(); ++number) {
    parts_[number].field->pack(link.borders[number], values);
    values += link.borders[number].count();
  }
  send(message);
}

template <class T>
void BasicHaloExchange<T>::progress() {
  if (requests_.empty()) return;
  const Timed timed(Phase::halo);
  int have_arrived = 0;
  MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &have_arrived, MPI_STATUSES_IGNORE);
}

template <class T>
void BasicHaloExchange<T>::finish() {
  if (requests_.empty()) return;
  const Timed timed(Phase::halo);
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
  for (const Link& link : links_) {
    if (link.is_in_place) continue;
    const T* values = link.incoming.data();
    for (std::size_t number = 0; number < parts_.size(); ++number) {
      parts_[number].field->unpack(link.ghosts[number], values);
      values += link.ghosts[number].count();
      if (reach_ == Reach::box) wrap_uncut_axes(parts_[number], link.ghosts[number]);
    }
  }
}

template class BasicHaloExchange<double>;
template class BasicHaloExchange<float>;

}  // namespace halopde
