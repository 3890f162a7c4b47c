// Takes several explicit steps in one pass over memory, with the same bits as one by one.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "grid/halo.hpp"

namespace halopde::propagation {

/// One update of every point: a leapfrog step, or one half of Yee's. It may overwrite what the stage before
/// it read, provided that it reaches as far up as that one reached down, and the reverse.
struct Stage {
  /// The fields whose neighbours it reads, and how far down and up each axis.
  std::vector<Field*> reads;
  Int below = 0;
  Int above = 0;
};

/// A block is `rows` x `planes` whole rows along x. A pass takes each block through `steps` steps.
struct Tiling {
  Int rows = 1;
  Int planes = 1;
  int steps = 1;
};

/// The tiling under which `arrays` arrays of `box` stay in cache, for a step that reaches that far.
Tiling tiling_for(const Box& box, Int reach, int arrays);

/// For the last stage to call while its block is in cache.
bool is_finite(const Field& field, const Box& block);

/// A pass has two parts. First, all that does not depend on a halo: a box that shrinks from stage to stage,
/// swept in blocks, each stage trailing the one before by its reach, so that it finds its input in cache.
/// Then the strips that were left, stage by stage, each with its own halo exchange. No point is computed
/// twice, and a halo is no deeper than the stencil.
class Sweep {
 public:
  /// Updates a block by one stage. Ghosts past a side that is not periodic are its own business.
  using Update = std::function<void(std::size_t stage, const Box& block)>;

  /// The most steps that are worth handing to run() at once.
  static constexpr int most_steps = 20;

  /// `box` holds the points that this rank updates.
  Sweep(const Domain& domain, const Box& box, const Tiling& tiling);

  /// Collective.
  void run(std::span<const Stage> stages, std::size_t stages_per_step, const Update& update);

 private:
  void pass(std::span<const Stage> stages, const Update& update);
  /// Updates each of `boxes` by its stage, in trailing blocks.
  void trail(std::span<const Stage> stages, std::span<const Box> boxes, const Update& update) const;
  /// `box` less the points that the stage cannot update without what lies past an open side of it.
  Box clear_of_halo(Box box, const Stage& stage) const;

  Box box_;
  Tiling tiling_;
  /// x is periodic and not cut: a row's ghosts are copied from its other end just before it is read.
  bool wraps_rows_;
  Domain exchanging_;  // the domain, less that periodicity
  HaloExchange exchange_;
};

}  // namespace halopde::propagation
