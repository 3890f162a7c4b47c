// A value that the user gave as a number, a formula or a data file, and its samples on the grid.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formula/row_evaluator.hpp"
#include "grid/field.hpp"

namespace halopde {

/// A data file's values, one for each cell of the stated grid.
class CellData {
 public:
  virtual ~CellData() = default;
  /// Fills a dense array of `cells`, which lie within the stated grid. Rank-local; throws an input error.
  virtual void read(const Box& cells, std::span<double> dense) const = 0;
};

/// What every sample must satisfy. `anything` admits NaN, for values that a solid may hide.
enum class Range { anything, finite, non_negative, positive };

struct Coefficient {
  /// The value, unless there are data.
  Formula formula{};
  std::shared_ptr<const CellData> data{};
  Origin origin{};
  Range range = Range::finite;

  std::optional<double> constant() const { return data ? std::nullopt : formula.constant(); }
  bool is_zero() const { return constant() == 0.0; }
  bool uses(Variable variable) const { return !data && formula.uses(variable); }
  bool uses_space() const { return data || formula.uses_space(); }
  bool has_jumps() const { return data || formula.has_jumps(); }
};

bool within(Range range, std::span<const double> values);
/// The input error of a coefficient whose value there is outside its Range. None inside a solid.
std::optional<Error> range_error(const Coefficient& coefficient, const Grid& grid, const Arguments& at,
                                 double value);

/// Gives a coefficient's values in a box, a row at a time.
///
/// Indices past a periodic side wrap around. Past another side, in ghosts and margins, a coefficient keeps
/// its value at the nearest point of the stated domain. Data at a node are the mean of the cells around it.
/// A sample outside the coefficient's Range is deferred as an input error on the domain's communicator.
class Sampler {
 public:
  /// The domain must outlive the sampler.
  Sampler(Coefficient coefficient, const Domain& domain, const Staggering& staggering, const Box& box);

  const Box& box() const { return box_; }
  /// Row (j, k), from x index `first` on. `u` is needed if the formula uses it.
  void row(Int first, Int j, Int k, double time, std::span<double> out, const double* u = nullptr);
  /// Every value of the box, into a field that stores it.
  void fill(Field& field, double time);

 private:
  void load_data();
  void data_row(const Index& first, std::span<double> out) const;

  Coefficient coefficient_;
  const Domain* domain_;
  Staggering staggering_;
  Box box_;
  std::array<std::vector<double>, 3> positions_;
  std::optional<RowEvaluator> evaluator_;
  std::vector<double> data_;
  /// For each index of the box on each axis, where the two cells around it lie in `data_`.
  std::array<std::vector<std::array<Int, 2>>, 3> data_offsets_;
};

/// Sets the owned values of `field`.
void sample(const Coefficient& coefficient, const Domain& domain, double time, Field& field);
/// Sets its ghosts too, with no communication.
void sample_with_ghosts(const Coefficient& coefficient, const Domain& domain, double time, Field& field);

}  // namespace halopde
