// Fills ghosts from the neighbouring ranks, and across periodic sides, without blocking.
#pragma once

#include <vector>

#include "grid/field.hpp"

namespace halopde {

/// star: the ghosts beside faces, for stencils along the axes. box: those at edges and corners too.
enum class Reach { star, box };

/// Sends one message to each neighbour, whatever the number of fields. Ghosts past a side that is not
/// periodic are left to the boundary conditions. A cut axis needs pieces at least as wide as the halo; an
/// uncut periodic one may be narrower.
///
///   exchange.begin({&h, &hu});  update(interior);  exchange.finish();  update(strips);
template <class T>
class BasicHaloExchange {
 public:
  /// The domain must outlive the exchange.
  explicit BasicHaloExchange(const Domain& domain, Reach reach = Reach::star);
  ~BasicHaloExchange();
  BasicHaloExchange(const BasicHaloExchange&) = delete;
  BasicHaloExchange& operator=(const BasicHaloExchange&) = delete;

  /// Packs and sends. Owned values may change afterwards: the ghosts get those of this moment.
  /// `depth` limits the layers that are filled; by default each field's whole halo is.
  void begin(const std::vector<BasicField<T>*>& fields, Int depth = whole_halo);
  /// Waits and fills the ghosts.
  void finish();
  void operator()(const std::vector<BasicField<T>*>& fields, Int depth = whole_halo) {
    begin(fields, depth);
    finish();
  }

  static constexpr Int whole_halo = 1 << 20;

 private:
  struct Link {
    RankCounts direction;
    int rank;
    RankCounts place;
    Index shift;  // from the neighbour's indices to ours: not zero across a periodic side
    std::vector<T> outgoing{};
    std::vector<T> incoming{};
  };
  Index widths(const BasicField<T>& field) const;
  Box neighbours_piece(const BasicField<T>& field, const Link& link) const;
  Box ghosts(const BasicField<T>& field, const Link& link) const;
  Box border(const BasicField<T>& field, const Link& link) const;
  void wrap_uncut_axes(BasicField<T>& field, Box source) const;

  const Domain* domain_;
  Reach reach_;
  std::vector<Link> links_;
  std::vector<MPI_Request> requests_;
  std::vector<BasicField<T>*> fields_;
  Int depth_ = 0;
};

extern template class BasicHaloExchange<double>;
extern template class BasicHaloExchange<float>;
using HaloExchange = BasicHaloExchange<double>;

}  // namespace halopde
