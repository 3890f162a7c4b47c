// Brings whole grid lines along one axis together on one rank, and takes them back.
#pragma once

#include <functional>
#include <vector>

#include "grid/field.hpp"

namespace halopde {

/// Lines are worked on in bundles: value i of line l is at bundle[i * bundle_lanes + l].
inline constexpr Int bundle_lanes = 16;

/// The ranks whose pieces lie in line with this rank's along `axis`, in the order of their pieces.
/// Collective.
Communicator ranks_along(const Domain& domain, int axis);

/// The parts of the lines along an axis that lie in one box, numbered with the lower other axis fastest.
class LineBundles {
 public:
  LineBundles(const Box& box, int axis);

  Int length() const { return box_.size(axis_); }
  Int lines() const { return lines_; }
  Int count() const { return (lines_ + bundle_lanes - 1) / bundle_lanes; }
  /// The index at which a line enters the box.
  Index start(Int line) const;
  /// From the start of one line to that of the next.
  void step(Index& start) const;
  /// Copies one bundle out of a field that stores the box, with zeros in the lanes past the last line.
  void gather(const Field& field, Int number, double* bundle) const;
  void scatter(const double* bundle, Int number, Field& field) const;

 private:
  Box box_;
  int axis_;
  Int lines_;
};

/// The ranks along the axis share out their lines evenly, so none holds much more than its own piece.
class Lines {
 public:
  /// Collective.
  Lines(const Domain& domain, int axis, const Staggering& staggering = at_cells);

  /// The number of values on a whole line.
  Int length() const { return starts_.back(); }
  /// How many lanes of a bundle can hold a line: fewer than all on a tiny or 1D grid.
  Int used_lanes() const { return std::min(bundle_lanes, pieces_.lines()); }
  /// Lets `work` change each bundle of whole lines of `in`, and puts the results into the owned values of
  /// `out`, which may be `in`. Bundles begin on a cache line. Collective.
  void apply(const Field& in, Field& out, const std::function<void(double* bundle)>& work);

 private:
  Int first_bundle(int rank) const { return pieces_.count() * rank / ranks_.size(); }
  void exchange(bool outward);

  Communicator ranks_;
  LineBundles pieces_;
  std::vector<Int> starts_;  // of each rank's part of a line, and then its end
  Buffer<double> own_parts_;
  Buffer<double> shared_parts_;
  Buffer<double> bundle_;
};

}  // namespace halopde
