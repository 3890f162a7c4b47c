// A formula compiled for one choice of the variables that differ from point to point.
#pragma once

#include <span>
#include <vector>

#include "formula/block_kernels.hpp"
#include "formula/expression.hpp"

namespace halopde::algebra {

/// One list of values for each variable that varies.
using VariableLists = std::array<const double*, variable_count>;

/// Each step is computed as rarely as it can be: once if it uses only the abscissae, when a fixed variable
/// of it changes if it uses only those, and otherwise for each point.
class Sweep {
 public:
  /// If there are `abscissae`, x varies over them, and needs no list.
  Sweep(Formula formula, VariableSet varying, std::span<const double> abscissae = {});
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;

  /// `out` begins at abscissa number `first`. It may be one of the lists.
  void run(const Arguments& fixed, const VariableLists& lists, std::span<double> out, std::size_t first = 0);

 private:
  struct Table {
    std::size_t step;
    std::vector<double> values;
  };

  void tabulate(const std::vector<std::size_t>& numbers, const std::vector<std::size_t>& users,
                std::span<const double> abscissae);
  std::vector<Instruction> compile(const std::vector<std::size_t>& numbers);
  void update_singles(const Arguments& fixed);

  Formula formula_;
  const Steps& steps_;
  std::vector<Place> places_;

  std::vector<double> singles_;
  std::vector<std::size_t> fixed_steps_;
  std::array<double, variable_count> arguments_{};

  std::vector<Table> tables_;
  std::vector<std::size_t> listed_variables_;
  std::vector<Instruction> instructions_;
  std::vector<double> blocks_;
  std::size_t block_size_ = largest_block;
};

}  // namespace halopde::algebra
