// Any text as a formula. If it parses, its text must parse back, and rows must agree with single values.
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "formula/parser.hpp"
#include "formula/row_evaluator.hpp"

namespace {

using namespace halopde;

void require_same(double a, double b) {
  if (a != b && !(std::isnan(a) && std::isnan(b))) std::abort();
}

void exercise(const Formula& formula, const Scope& scope) {
  const Arguments at{{0.5, -2, 0}, 1.5, 3};
  if (!std::isfinite(formula(at)) && formula.explain_non_finite(at).empty()) std::abort();

  std::array<double, 5> x{-1, 0, 0.5, 1e300, 7};
  std::array<double, 5> out{};
  RowEvaluator(formula, x).evaluate(at, x.data(), out);
  for (std::size_t i = 0; i < x.size(); ++i) require_same(out[i], formula({{x[i], -2, 0}, 1.5, x[i]}));

  // Longer text may nest too deeply.
  if (const std::string text = formula.text(); text.size() < 256) {
    require_same(parse_formula(text, scope)(at), formula(at));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const Scope scope{{"a"},
                    [](const std::string&) { return Formula(Variable::x) * Formula(Variable::t); },
                    {{"f", std::make_shared<Series>(Series{"f", {0, 1, 2}, {3, -1, 2}, false})}}};
  Formula formula;
  try {
    formula = parse_formula({reinterpret_cast<const char*>(bytes), size}, scope);
  } catch (const Error&) {
    return 0;
  }
  exercise(formula, scope);
  exercise(formula.derivative(Variable::x), scope);
  return 0;
}
