#include "studies/verify.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/whole_file.hpp"
#include "output/folder.hpp"
#include "output/report/report.hpp"
#include "studies/json.hpp"

namespace halopde {
namespace studies {
namespace {

constexpr std::array<std::pair<const char*, double Norms::*>, 3> all_norms{
    {{"l1", &Norms::l1}, {"l2", &Norms::l2}, {"linf", &Norms::linf}}};
constexpr double order_tolerance = 0.3;
// Errors this small, relative to the solution, are rounding or the linear solver's tolerance.
constexpr double noise_level = 1e-12;

// One field's errors by level: against [exact], or else the differences, which the first level lacks.
std::optional<Norms> error_of(const ConvergenceLevel& level, const std::string& field) {
  if (level.errors.contains(field)) return level.errors.at(field);
  if (level.differences.contains(field)) return level.differences.at(field);
  return std::nullopt;
}

double order_between(const std::optional<Norms>& coarse, const std::optional<Norms>& fine,
                     double Norms::*norm) {
  return coarse && fine ? std::log2((*coarse).*norm / (*fine).*norm) : std::nan("");
}

double last_order(const Convergence& study, const std::string& field, double Norms::*norm) {
  const auto last = study.levels.rbegin();
  return order_between(error_of(last[1], field), error_of(last[0], field), norm);
}

struct Verdict {
  bool as_expected = true;
  std::string sentence;
};

std::string likely_cause(const Convergence& study, const std::string& field, double observed) {
  if (observed > study.expected_order) {
    return "The leading error may vanish for this solution, or the levels are still too coarse to show it.";
  }
  const auto last = study.levels.rbegin();
  if (study.refine != Refine::both && study.checked.time && study.checked.exact.contains(field) &&
      last[1].differences.contains(field)) {
    const double order =
        order_between(last[1].differences.at(field), last[0].differences.at(field), &Norms::l1);
    if (order > study.expected_order - order_tolerance) {
      return fmt::format(
          "The differences between levels fall at order {:.2f}, so the rest is the error in {}, "
          "which is not refined.",
          order, study.refine == Refine::time ? "space" : "time");
    }
  }
  return "The solution may not be smooth (a shock, a corner, a jump), the levels may be too coarse, or "
         "[exact] may "
         "not solve this case.";
}

// By the l1 norm, which limiters and corners disturb least, of the field that is furthest from its order.
Verdict verdict_of(const Convergence& study) {
  const ConvergenceLevel& finest = study.levels.back();
  const auto miss = [&](double order) {
    if (std::isnan(order)) return unlimited;
    return order < study.expected_order ? study.expected_order - order : (order - study.expected_order) / 2;
  };
  std::optional<std::string> worst;
  for (const std::string& field : study.checked.problem->field_names()) {
    const std::optional<Norms> error = error_of(finest, field);
    if (error->linf <= noise_level * finest.magnitude) continue;
    if (!worst || miss(last_order(study, field, &Norms::l1)) > miss(last_order(study, *worst, &Norms::l1)))
      worst = field;
  }
  if (!worst) return {true, "The errors are at the level of rounding, so they show no order."};
  const double observed = last_order(study, *worst, &Norms::l1);
  const std::string seen = fmt::format("The observed order is {:.2f} (l1 norm of {})", observed, *worst);
  if (study.expected_order == 0) return {true, seen + "; a spectral scheme has no fixed order."};
  if (miss(observed) <= order_tolerance)
    return {true, fmt::format("{}, as expected ({}).", seen, study.expected_order)};
  return {false, fmt::format("{}, NOT the expected {}.\n{}", seen, study.expected_order,
                             likely_cause(study, *worst, observed))};
}

struct Extrapolation {
  std::vector<double> values;
  double value;
  double error_estimate;
};

// Richardson: the finest value plus its last change / (2^p - 1). p is the expected order, or the probe's own
// if that is lower, which makes the estimate the more cautious.
Extrapolation extrapolate(const Convergence& study, const std::string& field, std::size_t probe) {
  std::vector<double> values;
  for (const ConvergenceLevel& level : study.levels) values.push_back(level.probes.at(field)[probe]);
  const auto last = values.rbegin();
  const double change = last[0] - last[1];
  double order = study.expected_order > 0 ? study.expected_order : 2;  // probes are interpolated linearly
  if (values.size() > 2) {
    const double observed = std::log2((last[1] - last[2]) / change);
    order = std::min(order, observed >= 0.5 ? observed : 1);
  }
  const double correction = change / (std::exp2(order) - 1);
  return {values, last[0] + correction, std::abs(correction)};
}

std::string levels_text(const Convergence& study, const std::string& field) {
  std::vector<Names> rows{{"cells", "dt", "l1", "order", "l2", "order", "linf", "order"}};
  std::optional<Norms> before;
  for (const ConvergenceLevel& level : study.levels) {
    Names row{level.grid.cells_text(), level.dt ? fmt::format("{:.4g}", *level.dt) : "-"};
    const std::optional<Norms> error = error_of(level, field);
    for (const auto& [name, norm] : all_norms) {
      const double order = order_between(before, error, norm);
      row.push_back(error ? fmt::format("{:.3e}", (*error).*norm) : "-");
      row.push_back(std::isfinite(order) ? fmt::format("{:.2f}", order) : "-");
    }
    rows.push_back(row);
    before = error;
  }
  const bool is_exact = study.checked.exact.contains(field);
  return fmt::format("\n{}, {}:\n", field,
                     is_exact ? "error against [exact]" : "difference from the level before") +
         table_text(rows);
}

std::string study_text(const Convergence& study, const Verdict& verdict) {
  std::string text = fmt::format("{}\n  {}: {}\n", study.checked.title, study.checked.equation_type,
                                 study.checked.problem->description().scheme);
  std::vector<Names> rows{{"probe", "field", "finest level", "extrapolated", "error estimate"}};
  for (const std::string& field : study.checked.problem->field_names()) {
    text += levels_text(study, field);
    for (std::size_t probe = 0; probe < study.checked.output.probes.size(); ++probe) {
      const Extrapolation result = extrapolate(study, field, probe);
      rows.push_back({study.checked.output.probes[probe].name, field,
                      fmt::format("{:.9g}", result.values.back()), fmt::format("{:.9g}", result.value),
                      fmt::format("{:.1e}", result.error_estimate)});
    }
  }
  if (rows.size() > 1) text += "\nRichardson extrapolation:\n" + table_text(rows, 2);
  return text + "\n" + verdict.sentence + "\n";
}

Json level_json(const ConvergenceLevel& level, const Names& fields) {
  Json json;
  json["cells"] = cells_json(level.grid);
  json["h"] = level.grid.axes[0].spacing();
  json["dt"] = or_null(level.dt);
  for (const std::string& field : fields) {
    const std::optional<Norms> error = error_of(level, field);
    if (!error) continue;
    for (const auto& [name, norm] : all_norms) json["error"][field][name] = (*error).*norm;
  }
  return json;
}

Json study_json(const Convergence& study, const Verdict& verdict) {
  const CheckedCase& checked = study.checked;
  const Names fields = checked.problem->field_names();
  Json json;
  json["format"] = 1;
  json["study"] = "convergence";
  json["title"] = checked.title;
  json["equation"] = checked.equation_type;
  json["scheme"] = checked.problem->description().scheme;
  json["refine"] = std::array{"both", "space", "time"}[static_cast<int>(study.refine)];
  json["against"] = checked.exact.empty() ? "finer level" : "exact";
  for (const ConvergenceLevel& level : study.levels) json["levels"].push_back(level_json(level, fields));
  json["probes"] = Json::object();
  for (const std::string& field : fields) {
    for (const auto& [name, norm] : all_norms) json["order"][field][name] = last_order(study, field, norm);
    for (std::size_t probe = 0; probe < checked.output.probes.size(); ++probe) {
      const Extrapolation result = extrapolate(study, field, probe);
      Json& entry = json["probes"][checked.output.probes[probe].name][field];
      entry["values"] = result.values;
      entry["extrapolated"] = result.value;
      entry["error_estimate"] = result.error_estimate;
    }
  }
  json["expected_order"] = study.expected_order > 0 ? Json(study.expected_order) : Json();
  json["as_expected"] = verdict.as_expected;
  json["verdict"] = verdict.sentence;
  return json;
}

// Before any work: a study replaces an earlier study's report, but not that of a run.
void check_study_folder(const std::filesystem::path& folder) {
  std::error_code error;
  if (exists(folder / summary_file, error) ||
      (exists(folder / "report.html", error) && !exists(folder / "verify.json", error))) {
    throw input_error({.key = "--output"},
                      folder.string() + " holds other results, whose report would be replaced",
                      "name another folder");
  }
  std::filesystem::path parent = std::filesystem::absolute(folder);
  while (!exists(parent, error)) parent = parent.parent_path();
  if (!is_directory(parent, error)) throw write_error(folder.string(), parent.string() + " is not a folder");
}

}  // namespace
}  // namespace studies

Findings verify_case(const Case& source, const ConvergenceOptions& options,
                     const std::filesystem::path& folder, const Communicator& ranks) {
  if (!folder.empty()) ranks.on_root([&] { studies::check_study_folder(folder); });
  const studies::Convergence study = studies::study_convergence(source, options, ranks);
  const studies::Verdict verdict = studies::verdict_of(study);
  Findings findings{studies::study_text(study, verdict),
                    studies::json_text(studies::study_json(study, verdict))};
  if (folder.empty()) return findings;
  ranks.on_root([&] {
    const FolderLock lock(folder);
    write_whole_file(folder / "verify.json", findings.json);
    findings.text += fmt::format("The report is {}\n", write_report(folder).string());
  });
  return findings;
}

}  // namespace halopde
