// Fills ghosts from the neighbouring ranks, and across periodic sides, without blocking.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "grid/field.hpp"

namespace halopde {

/// star: the ghosts beside faces, for stencils along the axes. box: those at edges and corners too.
enum class Reach { star, box };

/// Packs one message for each neighbour, whatever the number of fields. Ghosts past a side that is not
/// periodic are left to the boundary conditions. A cut axis needs pieces at least as wide as the halo; an
/// uncut periodic one may be narrower.
///
///   exchange.begin({&h, &hu});  update(interior);  exchange.finish();  update(strips);
template <class T>
class BasicHaloExchange {
 public:
  static constexpr Int whole_halo = 1 << 20;
  static constexpr Int far = Int{1} << 60;

  /// The ghosts of a field that a stencil reads if it reaches that far down and up each axis.
  struct Part {
    BasicField<T>* field;
    Int below = whole_halo;
    Int above = whole_halo;
    /// Only those in this box, which must span every axis that the exchange crosses.
    Box window{{-far, -far, -far}, {far, far, far}};
  };

  /// Fills the ghosts past the ends of `axes`. The domain must outlive the exchange.
  explicit BasicHaloExchange(const Domain& domain, Reach reach = Reach::star,
                             const std::array<bool, 3>& axes = {true, true, true});
  ~BasicHaloExchange();
  BasicHaloExchange(const BasicHaloExchange&) = delete;
  BasicHaloExchange& operator=(const BasicHaloExchange&) = delete;

  bool has_neighbours() const { return !links_.empty(); }

  /// Packs and sends. Owned values may change afterwards: the ghosts get those of this moment.
  /// `depth` limits the layers that are filled; by default each field's whole halo is.
  void begin(const std::vector<BasicField<T>*>& fields, Int depth = whole_halo);
  /// The values that it sends must stay as they are until finish(). In return, those that are contiguous,
  /// across the last axis, go from field to field with no copy, and take the ghosts between their rows along.
  void begin_parts(std::span<const Part> parts);
  /// Lets MPI move the messages on, which it may not do unless it is called.
  void progress();
  /// Waits and fills the ghosts.
  void finish();
  void operator()(const std::vector<BasicField<T>*>& fields, Int depth = whole_halo) {
    begin(fields, depth);
    finish();
  }

 private:
  struct Link {
    RankCounts direction;
    int rank;
    RankCounts place;
    Index shift;  // from the neighbour's indices to ours: not zero across a periodic side
    // For each part, the values that come from the neighbour, and those that go there.
    std::vector<Box> ghosts{};
    std::vector<Box> borders{};
    bool is_in_place = false;
    std::vector<T> incoming{};
    std::vector<T> outgoing{};
  };
  void start(bool sends_in_place);
  void post_receives(Link& link);
  void post_sends(Link& link);
  void find_boxes(Link& link) const;
  void wrap_uncut_axes(const Part& part, Box source) const;

  const Domain* domain_;
  Reach reach_;
  std::array<bool, 3> wraps_{};
  std::vector<Link> links_;
  std::vector<MPI_Request> requests_;
  std::vector<Part> parts_;
};

extern template class BasicHaloExchange<double>;
extern template class BasicHaloExchange<float>;
using HaloExchange = BasicHaloExchange<double>;

}  // namespace halopde
