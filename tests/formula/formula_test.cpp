// What formulas mean, how they fail, and that neither length nor sharing breaks them.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "formula/expression.hpp"
#include "formula/parser.hpp"
#include "formula/row_evaluator.hpp"

namespace halopde {
namespace {

using std::numbers::pi;
using ::testing::HasSubstr;

Scope sample_scope() {
  Scope scope{.parameter_names = {"kappa"}, .parameter = [](const std::string&) { return Formula(4); }};
  scope.series["tide"] = std::make_shared<Series>(Series{"tide", {0, 2, 10}, {1, 5, 1}, false});
  scope.series["held"] = std::make_shared<Series>(Series{"held", {0, 2}, {1, 5}, true});
  return scope;
}

Formula parsed(const std::string& text) { return parse_formula(text, sample_scope(), {"a.toml", 3, "key"}); }

std::string complaint(const std::string& text) {
  try {
    return "accepted as " + parsed(text).text();
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ExitCode::bad_input);
    return error.what();
  }
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

const Arguments sample_point{.point = {2, 3, -1}, .t = 1, .u = 0};

TEST(Formula, ReadsAsInMathematics) {
  // clang-format off
  const std::pair<std::string, double> cases[] = {
      {"-x^2", -4}, {"x^y^x", 512}, {"x**-1", 0.5}, {"1/2", 0.5}, {"12/x/y", 2}, {"1 - x - y", -4},
      {"x^-x*y", 0.75}, {"1 + x*y", 7}, {"--x", 2}, {"z^3", -1}, {"(2*x)^1.5", 8}, {"(4*x)^(1/3)", 2},
      {"1e-3*.5", 5e-4}, {"1.5D+2 + 2.", 152}, {"\u2212x \u00d7 1e\u22121", -0.2}, {"\u03c0", pi},
      {"mod(z, y)", 2}, {"mod(x, -y)", -1}, {"mod(-y, y)", 0}, {"floor(z/x)", -1}, {"sign(u) + sign(z)", -1},
      {"x < y", 1}, {"x >= y", 0}, {"x == 2 && y != 2", 1}, {"1 || 0 && 0", 1}, {"!u + !x", 1},
      {"0 < x < 1", 0}, {"y > x >= 2", 1}, {"min(x, y, z)", -1}, {"max(x, y)", 3}, {"abs(z)", 1},
      {"if(x < 9, 1, sqrt(z))", 1}, {"if(u, 1/u, 7)", 7}, {"z > 0 && log(z) > 1", 0}, {"atan2(t, z)", 0.75 * pi},
      {"asin(t) + acos(z) + atan(t)", 1.75 * pi}, {"tan(pi/4*t)", 1}, {"log10(50*x)", 2},
      {"cosh(x) - sinh(x)", std::exp(-2)}, {"erf(t)", 0.8427007929497149}, {"erfc(t)", 0.15729920705028513},
      {"kappa*x", 8}, {"tide(t)", 3}, {"tide(2*y)", 3}, {"tide(10 + 2e-15*t)", 1}, {"held(y) + held(z)", 6},
  };
  // clang-format on
  for (const auto& [text, value] : cases) EXPECT_NEAR(parsed(text)(sample_point), value, 2e-15) << text;
}

TEST(Formula, ErrorsNameTheColumnAndTheRemedy) {
  const std::array<std::string, 3> cases[] = {
      {"1 + kapa", "a.toml:3: key: unknown name \"kapa\" at column 5", "did you mean \"kappa\""},
      {"\u2212sqtr(x)", "unknown function \"sqtr\" at column 2", "did you mean \"sqrt\""},
      {"2x", "unexpected \"x\" at column 2", "2 * x"},
      {"x(1 - x)", "x is not a function", "x * (...)"},
      {"sin(x", "unclosed \"(\" at column 4", "missing"},
      {"x)", "unmatched \")\" at column 2", "remove"},
      {"1,5", "unexpected \",\"", "decimals with a point"},
      {"x = 1", "unexpected \"=\"", "=="},
      {"x\u00b2", "unknown name", "a^2"},
      {"ln(x)", "unknown function", "log(a)"},
      {"atan2(x)", "atan2 takes 2 arguments, not 1", "atan2(a, b)"},
      {"sin x", "sin has no argument", "sin(...)"},
      {"x < y > z", "ambiguous chain", "&&"},
      {"1.2.3", "malformed number", "1.5e-3"},
      {"1e999", "out of range", "1e308"},
      {"x +", "unexpected end at column 4", "a number"},
      {"", "unexpected end at column 1", "a number"},
  };
  for (const auto& [text, cause, remedy] : cases) {
    EXPECT_THAT(complaint(text), ::testing::AllOf(HasSubstr(cause), HasSubstr(remedy)));
  }
}

TEST(Formula, WhatIsUndefinedStaysSoAndIsExplained) {
  const std::pair<std::string, std::string> cases[] = {
      {"1 + sqrt(z/5)", "sqrt of -0.2"},
      {"0*sqrt(-1)", "sqrt of -1"},
      {"max(tide(12*t), 0)", "tide(12) is outside its table, 0 to 10"},
      {"min(0, tide(z))", "tide(-1) is outside its table, 0 to 10"},
      {"if(log(z) > 0, 1, 2)", "log of -1"},
      {"if(u, sqrt(z), x/u)", "division of 2 by zero"},
      {"z^0.3", "-1 to the power 0.3"},
      {"exp(1000*t)", "exp of 1000 overflows"},
  };
  for (const auto& [text, cause] : cases) {
    EXPECT_FALSE(std::isfinite(parsed(text)(sample_point))) << text;
    EXPECT_EQ(parsed(text).explain_non_finite(sample_point), cause);
  }
}

TEST(Formula, KnowsWhatItUses) {
  EXPECT_EQ(parsed("kappa^2 + tide(2)").constant(), 21);
  EXPECT_EQ(parsed("x + 1").constant(), std::nullopt);
  EXPECT_TRUE(parsed("(kappa - 4)*sin(t)").is_zero());
  EXPECT_FALSE(parsed("if(kappa > 1, x, t)").uses(Variable::t));
  EXPECT_EQ(parsed("x*u + u").substitute(Variable::u, parsed("t + 1")).text(), "x*(t + 1) + (t + 1)");
  for (const char* text : {"x < 1", "if(y, 1, 2)", "1 + sign(z)", "floor(x + t)", "mod(x, 1)"}) {
    EXPECT_TRUE(parsed(text).has_jumps()) << text;
  }
  for (const char* text : {"abs(x)", "max(x, y)", "if(t < 1, x, y)", "x*sign(u)"}) {
    EXPECT_FALSE(parsed(text).has_jumps()) << text;
  }
}

TEST(Formula, DerivativesHoldAtAwkwardPoints) {
  const std::pair<std::string, double> cases[] = {{"u^2", 0},
                                                  {"u^1.5", 0},
                                                  {"u^x", 0},
                                                  {"u^1", 1},
                                                  {"u*abs(u)", 0},
                                                  {"u*sqrt(u)", 0},
                                                  {"abs(u)^0.4*2*u", 0},
                                                  {"(u - 2)^3", 12},
                                                  {"0^(u + 1)", 0},
                                                  {"sqrt(max(u - 1, 0))", 0},
                                                  {"max(0, u)^0.3", 0},
                                                  {"floor(u + 0.5)", 0},
                                                  {"tide(u + 3)", -0.5},
                                                  {"held(u + 3)", 0},
                                                  {"if(u < 1, 3*u, sqrt(-u - 1))", 3}};
  for (const auto& [text, slope] : cases) {
    EXPECT_EQ(parsed(text).derivative(Variable::u)(sample_point), slope) << text;
  }
  EXPECT_EQ(parsed("u*sqrt(1 + u)").derivative(Variable::u).derivative(Variable::u)(sample_point), 1);
}

TEST(Formula, FourthDerivativesOfSharedPartsStaySmall) {
  // Doubling the angle 30 times, each level using the last several times: 3^30 terms if written out.
  const Formula angle = Formula(Variable::x) / std::ldexp(1.0, 30);
  Formula sine = algebra::call(algebra::Operation::sin, angle);
  Formula cosine = algebra::call(algebra::Operation::cos, angle);
  for (int level = 0; level < 30; ++level) {
    sine = 2.0 * sine * cosine;
    cosine = sqrt(1.0 - sine * sine);
  }
  for (int order = 0; order < 4; ++order) sine = sine.derivative(Variable::x);
  EXPECT_LT(sine.root()->steps().size(), 10000);
  EXPECT_NEAR(sine({.point = {0.5}}), std::sin(0.5), 1e-10);
  EXPECT_THAT(sine.text(), ::testing::EndsWith("..."));
}

TEST(Formula, LongSumsWorkAndDeepNestingIsRefused) {
  const Formula sum = parsed("0" + repeated(" + x*t", 100000));
  EXPECT_EQ(sum(sample_point), 200000);
  EXPECT_EQ(sum.derivative(Variable::x)(sample_point), 100000);
  EXPECT_EQ(sum.text().size(), 599997);
  std::vector<double> row{1, 2};
  RowEvaluator(sum, row).evaluate(sample_point, nullptr, row);
  EXPECT_THAT(row, ::testing::ElementsAre(100000, 200000));

  EXPECT_EQ(parsed(repeated("(", 256) + "x" + repeated(")", 256))(sample_point), 2);
  // Parameters that each use the next, all nested to the limit.
  Scope chain;
  for (int i = 0; i <= 100; ++i) chain.parameter_names.insert("p" + std::to_string(i));
  chain.parameter = [&](const std::string& name) {
    const int number = std::stoi(name.substr(1));
    const std::string next = number == 100 ? "x" : "p" + std::to_string(number + 1);
    return parse_formula(repeated("abs(", 256) + next + repeated(")", 256), chain);
  };
  EXPECT_EQ(parse_formula("p0", chain)(sample_point), 2);
  for (const char* opening : {"(", "-", "x^", "sin(", "!"}) {
    EXPECT_THAT(complaint(repeated(opening, 100000) + "1"), HasSubstr("more than 256 levels"));
  }
}

TEST(Formula, VectorisedFunctionsAreWithinThreeUnitsInTheLastPlace) {
  struct Case {
    const char* text;
    long double (*exact)(long double);
    double lowest_exponent;
    double highest_exponent;
  };
  const Case cases[] = {{"exp(u)", expl, -30, 9.46},
                        {"tanh(u)", tanhl, -60, 6},
                        {"log(abs(u))", [](long double u) { return logl(fabsl(u)); }, -1070, 1023},
                        {"log(abs(u))", [](long double u) { return logl(fabsl(u)); }, -1, 1},
                        {"abs(u)^0.3", [](long double u) { return powl(fabsl(u), 0.3); }, -1070, 1023},
                        {"abs(u)^-3.99", [](long double u) { return powl(fabsl(u), -3.99); }, -250, 250},
                        {"abs(u)^3.9", [](long double u) { return powl(fabsl(u), 3.9); }, -1, 1},
                        {"10^u", [](long double u) { return powl(10, u); }, -30, 4},
                        {"sin(u)", sinl, -10, 22},
                        {"cos(u)", cosl, -10, 22}};
  std::mt19937 random(1);
  for (const Case& c : cases) {
    const Formula formula = parsed(c.text);
    std::uniform_real_distribution exponent(c.lowest_exponent, c.highest_exponent);
    long double worst = 0;
    for (int i = 0; i < 20000; ++i) {
      const double u = (i % 2 == 0 ? 1 : -1) * std::exp2(exponent(random));
      const long double error = std::abs(formula({.u = u}) - c.exact(u)) / ldexpl(1, ilogbl(c.exact(u)) - 52);
      if (!(error <= worst)) worst = error;
    }
    EXPECT_LT(worst, 3) << c.text;
  }
  for (const double u : {0.0, pi, -745.0, -746.5, 709.7, 710.0, 1e300, HUGE_VAL, -HUGE_VAL}) {
    EXPECT_DOUBLE_EQ(parsed("exp(u)")({.u = u}), std::exp(u));
    EXPECT_DOUBLE_EQ(parsed("tanh(u)")({.u = u}), std::tanh(u));
  }
  for (const double u : {0.0, -0.0, 1.0, 1e-310, 1e-200, 1e200, HUGE_VAL}) {
    EXPECT_EQ(parsed("u^3.3")({.u = u}), std::pow(u, 3.3)) << u;
    EXPECT_EQ(parsed("u^-3.3")({.u = u}), std::pow(u, -3.3)) << u;
  }
  EXPECT_EQ(parsed("8^(1/3) + 16^0.25").constant(), 4);
  EXPECT_EQ(parsed("sin(pi)").constant(), std::sin(pi));
  EXPECT_EQ(parsed("sin(pi/2) + cos(0) + exp(0) + log(1)").constant(), 3);
}

}  // namespace
}  // namespace halopde
