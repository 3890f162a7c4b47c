// The evaluators compile a Sweep for each choice of varying variables, when it is first asked for.
#include "formula/row_evaluator.hpp"

#include <map>

#include "formula/sweep.hpp"

namespace halopde {
namespace algebra {

class Sweeps {
 public:
  Sweeps(Formula formula, std::span<const double> abscissae) : formula_(std::move(formula)) {
    if (formula_.uses(Variable::x)) abscissae_.assign(abscissae.begin(), abscissae.end());
  }

  void run(const Arguments& fixed, const VariableLists& lists, std::span<double> out, std::size_t first) {
    if (out.empty()) return;
    VariableSet varying = abscissae_.empty() ? 0 : only(Variable::x);
    for (int i = 0; i < variable_count; ++i) {
      if (lists[i] != nullptr) varying |= only(static_cast<Variable>(i));
    }
    varying &= formula_.root()->variables();
    compiled_.try_emplace(varying, formula_, varying, abscissae_).first->second.run(fixed, lists, out, first);
  }

 private:
  Formula formula_;
  std::vector<double> abscissae_;
  std::map<VariableSet, Sweep> compiled_;
};

}  // namespace algebra

class RowEvaluator::Program : public algebra::Sweeps {
  using Sweeps::Sweeps;
};

RowEvaluator::RowEvaluator(const Formula& formula, std::span<const double> x)
    : program_(std::make_unique<Program>(formula, x)) {}
RowEvaluator::RowEvaluator(RowEvaluator&&) noexcept = default;
RowEvaluator& RowEvaluator::operator=(RowEvaluator&&) noexcept = default;
RowEvaluator::~RowEvaluator() = default;

void RowEvaluator::evaluate(const Arguments& fixed, const double* u, std::span<double> out,
                            std::size_t first) {
  program_->run(fixed, {nullptr, nullptr, nullptr, nullptr, u}, out, first);
}

class PointEvaluator::Program : public algebra::Sweeps {
  using Sweeps::Sweeps;
};

PointEvaluator::PointEvaluator(const Formula& formula)
    : program_(std::make_unique<Program>(formula, std::span<const double>())) {}
PointEvaluator::PointEvaluator(PointEvaluator&&) noexcept = default;
PointEvaluator& PointEvaluator::operator=(PointEvaluator&&) noexcept = default;
PointEvaluator::~PointEvaluator() = default;

void PointEvaluator::evaluate(const Arguments& fixed, const Lists& lists, std::span<double> out) {
  program_->run(fixed, {lists.point[0], lists.point[1], lists.point[2], nullptr, lists.u}, out, 0);
}

}  // namespace halopde
