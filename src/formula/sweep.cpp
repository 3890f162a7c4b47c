// Sorts a formula's steps by how often they change, and gives each a place for its values.
#include "formula/sweep.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace halopde::algebra {
namespace {

constexpr std::size_t values_per_cache_line = 8;
/// 24 kB: three quarters of the smallest usual first-level cache.
constexpr std::size_t values_in_cache = 3072;
constexpr std::size_t smallest_block = 32;

}  // namespace

Sweep::Sweep(Formula formula, VariableSet varying, std::span<const double> abscissae)
    : formula_(std::move(formula)),
      steps_(formula_.root()->steps()),
      places_(steps_.size()),
      singles_(steps_.size()) {
  std::vector<std::size_t> tabulated;
  std::vector<std::size_t> swept;
  for (std::size_t number = 0; number < steps_.size(); ++number) {
    const Step& step = steps_[number];
    if ((step.variables & varying) == 0) {
      singles_[number] = value_of(step, singles_.data(), arguments_);
      places_[number] = {Place::Kind::single, &singles_[number]};
      if (step.variables != 0) fixed_steps_.push_back(number);
    } else if (!abscissae.empty() && step.variables == only(Variable::x)) {
      places_[number].kind = Place::Kind::block;
      tabulated.push_back(number);
    } else if (step.operation == Operation::variable) {
      places_[number].kind = Place::Kind::list;
      listed_variables_.push_back(number);
    } else {
      places_[number].kind = number + 1 == steps_.size() ? Place::Kind::list : Place::Kind::block;
      swept.push_back(number);
    }
  }
  if (!tabulated.empty()) tabulate(tabulated, swept, abscissae);
  instructions_ = compile(swept);
}

/// Computes the steps `numbers`, of which the first is x itself, and keeps those that `users` need.
void Sweep::tabulate(const std::vector<std::size_t>& numbers, const std::vector<std::size_t>& users,
                     std::span<const double> abscissae) {
  std::vector<bool> kept(steps_.size());
  kept.back() = true;
  for (const std::size_t user : users) {
    for (std::size_t i = 0; i < steps_[user].arity(); ++i) kept[steps_[user].operands[i]] = true;
  }
  places_[numbers.front()] = {Place::Kind::list, const_cast<double*>(abscissae.data())};
  for (const std::size_t number : numbers) {
    if (!kept[number]) continue;
    tables_.push_back({number, {abscissae.begin(), abscissae.end()}});
    places_[number] = {Place::Kind::list, tables_.back().values.data()};
  }
  const std::vector<Instruction> instructions = compile({numbers.begin() + 1, numbers.end()});
  run_in_blocks(instructions, abscissae.size(), block_size_);
}

/// A block is reused as soon as its last reader has run, so that even long formulas need few.
std::vector<Instruction> Sweep::compile(const std::vector<std::size_t>& numbers) {
  std::vector<int> readers(steps_.size());
  for (const std::size_t number : numbers) {
    for (std::size_t i = 0; i < steps_[number].arity(); ++i) ++readers[steps_[number].operands[i]];
  }
  std::vector<Instruction> instructions;
  std::vector<std::size_t> block_of(steps_.size());
  std::vector<std::size_t> free_blocks;
  std::size_t block_count = 0;
  for (const std::size_t number : numbers) {
    const Step& step = steps_[number];
    const Place* first = &places_[step.operands[0]];
    instructions.push_back({step.operation, step.series.get(), {first, first, first}, &places_[number]});
    for (std::size_t i = 0; i < step.arity(); ++i) {
      const std::size_t operand = step.operands[i];
      instructions.back().operands[i] = &places_[operand];
      if (--readers[operand] == 0 && places_[operand].kind == Place::Kind::block) {
        free_blocks.push_back(block_of[operand]);
      }
    }
    if (places_[number].kind != Place::Kind::block) continue;
    if (free_blocks.empty()) free_blocks.push_back(block_count++);
    block_of[number] = free_blocks.back();
    free_blocks.pop_back();
  }

  block_size_ =
      std::clamp(std::bit_floor(values_in_cache / (block_count + 1)), smallest_block, largest_block);
  blocks_.resize(block_count * block_size_ + values_per_cache_line);
  const std::size_t address = reinterpret_cast<std::uintptr_t>(blocks_.data()) / sizeof(double);
  double* const aligned = blocks_.data() + values_per_cache_line - address % values_per_cache_line;
  for (const std::size_t number : numbers) {
    Place& place = places_[number];
    if (place.kind == Place::Kind::block) place.values = aligned + block_of[number] * block_size_;
  }
  return instructions;
}

void Sweep::update_singles(const Arguments& fixed) {
  const auto arguments = by_variable(fixed);
  VariableSet changed = 0;
  for (int i = 0; i < variable_count; ++i) {
    if (std::bit_cast<std::uint64_t>(arguments[i]) != std::bit_cast<std::uint64_t>(arguments_[i])) {
      changed |= only(static_cast<Variable>(i));
    }
  }
  arguments_ = arguments;
  for (const std::size_t number : fixed_steps_) {
    const Step& step = steps_[number];
    if ((step.variables & changed) != 0) singles_[number] = value_of(step, singles_.data(), arguments);
  }
}

void Sweep::run(const Arguments& fixed, const VariableLists& lists, std::span<double> out,
                std::size_t first) {
  update_singles(fixed);
  for (Table& table : tables_) places_[table.step].values = table.values.data() + first;
  for (const std::size_t number : listed_variables_) {
    places_[number].values = const_cast<double*>(lists[static_cast<std::size_t>(steps_[number].variable)]);
  }
  Place& result = places_.back();
  if (!instructions_.empty()) {
    result.values = out.data();
    run_in_blocks(instructions_, out.size(), block_size_);
  } else if (result.kind == Place::Kind::single) {
    std::fill(out.begin(), out.end(), *result.values);
  } else if (result.values != out.data()) {
    std::copy_n(result.values, out.size(), out.begin());
  }
}

}  // namespace halopde::algebra
