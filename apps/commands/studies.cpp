// halopde check, verify, analyze and stencil: each prints a table, or JSON.
#include <cstdio>

#include "command.hpp"
#include "studies/analyze.hpp"
#include "studies/check.hpp"
#include "studies/stencil.hpp"
#include "studies/verify.hpp"

namespace halopde::cli {
namespace {

Option json_option() { return {.name = "--json", .help = "Print one JSON object instead of a table"}; }

ExitCode print_findings(const Invocation& call, const Findings& findings) {
  call.print(call.has("--json") ? findings.json : findings.text);
  return ExitCode::finished;
}

ExitCode print_from_root(const Invocation& call, const std::function<Findings()>& study) {
  Findings findings;
  call.ranks().on_root([&] { findings = study(); });
  return print_findings(call, findings);
}

ExitCode run_check(const Invocation& call) {
  const Case source = call.case_source();
  const std::optional<int> ranks = call.integer("--ranks", 1, 100'000'000);
  return print_from_root(call, [&] { return check_case(source, ranks, call.ranks().size()); });
}

ExitCode run_verify(const Invocation& call) {
  const Entry refine("", {.key = "--refine"}, call.text("--refine").value_or("both"));
  const ConvergenceOptions options{
      .levels = static_cast<int>(call.integer("--levels", 2, 20).value_or(4)),
      .refine =
          refine.choice<Refine>({{"both", Refine::both}, {"space", Refine::space}, {"time", Refine::time}}),
      .tell = [&](const std::string& line) {
        if (call.ranks().is_root()) std::fprintf(stderr, "%s\n", line.c_str());
      }};
  return print_findings(
      call, verify_case(call.case_source(), options, call.text("--output").value_or(""), call.ranks()));
}

ExitCode run_analyze(const Invocation& call) {
  const Case source = call.case_source();
  return print_from_root(call, [&] { return analyze_case(source); });
}

ExitCode run_stencil(const Invocation& call) {
  const auto derivative = static_cast<int>(call.integer("--derivative", 0, 128).value());
  return print_from_root(call, [&] { return describe_stencil(derivative, call.text("--points").value()); });
}

}  // namespace

Command check_command() {
  return {
      "check",
      "Validate a case, and plan its decomposition, step, memory and disk",
      {{"--ranks", "N", "Plan for N ranks (default: those of grid.ranks, or of this launch)"}, json_option()},
      true,
      run_check};
}

Command verify_command() {
  return {"verify",
          "Measure the order of accuracy on ever finer levels",
          {{"--levels", "N", "The number of levels, the case's own first (default: 4)"},
           {"--refine", "space|time|both", "What is halved from level to level (default: both)"},
           {"--output", "DIR", "Leave verify.json and report.html there"},
           json_option()},
          true,
          run_verify};
}

Command analyze_command() {
  return {"analyze",
          "Show the scheme's amplification, stability limit and modified equation",
          {json_option()},
          true,
          run_analyze};
}

Command stencil_command() {
  return {"stencil",
          "Give finite-difference weights, with their order and leading error",
          {{"--derivative", "M", "Which derivative; 0 interpolates", true},
           {"--points", "LIST", "Offsets in units of the spacing, as in --points=-1,0,1/2", true},
           json_option()},
          false,
          run_stencil};
}

}  // namespace halopde::cli
