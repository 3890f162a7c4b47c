// Derives each run's case from the user's.
#include "studies/scale/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/document.hpp"
#include "core/whole_file.hpp"
#include "output/folder.hpp"
#include "output/format.hpp"
#include "studies/json.hpp"

namespace halopde::scale {
namespace {

using studies::Json;

void drop_key(Entry& document, const std::string& table, const std::string& key) {
  for (Entry& member : std::get<Entry::Table>(document.content()).members) {
    if (member.name() != table) continue;
    std::erase_if(std::get<Entry::Table>(member.content()).members,
                  [&](const Entry& entry) { return entry.name() == key; });
  }
}

/// Lets every data file below `entry` serve a finer grid.
void allow_resampling(Entry& entry) {
  if (auto* items = std::get_if<Entry::Array>(&entry.content())) {
    for (Entry& item : *items) allow_resampling(item);
  } else if (entry.is_table() && entry.name() != "tables") {
    if (entry["file"].is_text() && !entry["resample"]) apply_setting(entry, "resample=\"nearest\"");
    for (Entry& member : std::get<Entry::Table>(entry.content()).members) allow_resampling(member);
  }
}

/// The same domain, with the case's grid for each rank. The ranks per axis are as equal as their count
/// allows.
void refine_for(Entry& document, const CheckedCase& base, int ranks) {
  const Grid& grid = base.grid();
  std::vector<int> counts(grid.dimension, 0);
  MPI_Dims_create(ranks, grid.dimension, counts.data());
  std::reverse(counts.begin(), counts.end());  // rows along x stay whole for longest
  std::vector<Int> cells;
  for (int axis = 0; axis < grid.dimension; ++axis) cells.push_back(grid.axes[axis].cells * counts[axis]);
  apply_setting(document, fmt::format("grid.cells=[{}]", fmt::join(cells, ",")));
  apply_setting(document, fmt::format("grid.ranks=[{}]", fmt::join(counts, ",")));
  if (ranks > 1) allow_resampling(document);
  // A step that is stable on the case's grid need not be on a finer one.
  if (base.time && !base.problem->description().needs_dt) drop_key(document, "time", "dt");
}

PlannedRun plan_run(const Case& source, const CheckedCase& base, Kind kind, int ranks) {
  Entry document = base.document;
  drop_key(document, "grid", "ranks");
  if (kind == Kind::weak) refine_for(document, base, ranks);
  if (!document["output"]["report"]) apply_setting(document, "output.report=false");
  if (!document["checkpoint"]["final"]) apply_setting(document, "checkpoint.final=false");

  PlannedRun run{.ranks = ranks, .case_text = to_toml(document)};
  const auto name = fmt::format("{} (as changed for {} ranks)", source.path.filename().string(), ranks);
  const CheckedCase checked = read_case({run.case_text, name, {}, source.petsc_words});
  split_for(checked, ranks);
  for (int axis = 0; axis < checked.grid().dimension; ++axis)
    run.cells.push_back(checked.grid().axes[axis].cells);
  return run;
}

}  // namespace

Plan plan_study(const Case& source, Request request) {
  const CheckedCase base = read_case(source);
  if (request.max_steps && !base.time) {
    throw input_error({.key = "--max-steps"}, "a steady case takes no steps", "leave the option out");
  }
  std::sort(request.ranks.begin(), request.ranks.end());
  request.ranks.erase(std::unique(request.ranks.begin(), request.ranks.end()), request.ranks.end());
  Plan plan{request, base.title, base.equation_type, {}, source.petsc_words};
  for (const int ranks : request.ranks) plan.runs.push_back(plan_run(source, base, request.kind, ranks));
  return plan;
}

std::filesystem::path ranks_folder(int ranks) { return fmt::format("ranks_{}", ranks); }

std::filesystem::path repeat_folder(int ranks, int repeat) {
  return ranks_folder(ranks) / fmt::format("repeat_{}", repeat);
}

void write_plan(const Plan& plan) {
  const Request& request = plan.request;
  Json json = {{"format", file_format},
               {"study", "scaling"},
               {"kind", request.kind == Kind::strong ? "strong" : "weak"},
               {"title", plan.title},
               {"equation", plan.equation},
               {"repeats", request.repeats},
               {"max_steps", studies::or_null(request.max_steps)},
               {"warnings", plan.warnings}};
  for (const PlannedRun& run : plan.runs) {
    json["runs"].push_back({{"ranks", run.ranks}, {"cells", run.cells}});
    make_folder(request.folder / ranks_folder(run.ranks));
    write_whole_file(request.folder / ranks_folder(run.ranks) / case_file, run.case_text);
    for (int repeat = 1; repeat <= request.repeats; ++repeat) {
      remove_file(request.folder / repeat_folder(run.ranks, repeat) / summary_file);
    }
  }
  write_whole_file(request.folder / plan_file, studies::json_text(json));
}

}  // namespace halopde::scale
