#include "case/case.hpp"

#include <fmt/core.h>

#include "case/data/files.hpp"
#include "case/document.hpp"
#include "case/grid_reader.hpp"
#include "case/plan_reader.hpp"

namespace halopde {
namespace {

constexpr int case_format = 1;

void check_top_level(const Entry& root) {
  root.accept({"format", "title", "parameters", "tables", "grid", "equation", "boundary", "initial", "exact",
               "scheme", "time", "solver", "output", "checkpoint", "catalyst"});
  if (root["format"].integer(1, 1'000'000, case_format) > case_format) {
    throw root["format"].error(fmt::format("is newer than format {}, which this halopde reads", case_format),
                               "install a later halopde");
  }
  root["time"].accept({"end", "dt", "cfl", "allow_unstable", "steady"});
}

const EquationType& type_named(const Entry& entry) {
  std::vector<std::pair<std::string, const EquationType*>> meanings;
  for (const EquationType& type : equation_types()) {
    for (const std::string& name : type.names) meanings.emplace_back(name, &type);
  }
  return *entry.required("\"poisson\"").choice(meanings);
}

// So that the stored copy of a case runs from any folder.
void make_files_absolute(Entry& entry, const ValueReader& values) {
  if (entry.name() == "parameters") return;
  if (entry.is_text() && (entry.name() == "file" || entry.name() == "scripts")) {
    entry.content() = std::filesystem::absolute(values.path(entry)).string();
  }
  if (auto* table = std::get_if<Entry::Table>(&entry.content())) {
    for (Entry& member : table->members) make_files_absolute(member, values);
  }
  if (auto* array = std::get_if<Entry::Array>(&entry.content())) {
    for (Entry& item : *array) make_files_absolute(item, values);
  }
}

RankCounts checked_rank_counts(const CheckedCase& checked, int ranks) {
  const Entry& entry = checked.document["grid"]["ranks"];
  const RankCounts counts = *checked.rank_counts;
  if (const int total = counts[0] * counts[1] * counts[2]; total != ranks) {
    throw entry.error(
        fmt::format("makes {} pieces, but the run has {} rank{}", total, ranks, ranks == 1 ? "" : "s"),
        fmt::format("run on {} ranks, or remove it", total));
  }
  const Int width = std::max<Int>(checked.problem->least_piece_width(), 1);
  for (int axis = 0; axis < 3; ++axis) {
    const Int most = std::max<Int>(checked.grid().whole().size(axis) / width, 1);
    if (counts[axis] <= most) continue;
    throw entry.error(fmt::format("leaves pieces narrower than the {} cells that the scheme needs", width),
                      fmt::format("use at most {} ranks along {}", most, axis_names[axis]));
  }
  return counts;
}

}  // namespace

Case load_case_source(const std::filesystem::path& path, const Communicator& ranks) {
  std::string text;
  ranks.on_root([&] { text = read_text(path, {}); });
  return {.text = ranks.broadcast(text), .path = path};
}

CheckedCase read_case(const Case& source) {
  CheckedCase checked;
  Entry& root = checked.document = parse_document(source.text, source.path.string());
  for (const std::string& setting : source.settings) apply_setting(root, setting);
  check_top_level(root);
  checked.title = source.path.stem().string();
  if (const Entry& title = root["title"]) checked.title = title.is_text() ? title.text() : to_toml(title);

  ValueReader values(root, source.path.parent_path());
  EquationInput input(root, values, read_grid(root["grid"], values), source.petsc_words);
  const EquationType& type = type_named(root["equation"]["type"]);
  checked.equation_type = type.names.front();
  checked.problem = type.read(input);
  if (!input.solver_was_read()) {
    const std::string cause =
        fmt::format("has no effect: {} solves no linear system with this scheme", input.user());
    root["solver"].forbid(cause);
    if (!source.petsc_words.empty()) throw input_error({.key = source.petsc_words[0]}, cause, "remove it");
  }
  checked.exact = input.exact_solutions();
  checked.rank_counts = read_rank_counts(root["grid"]["ranks"], checked.grid());
  checked.time = read_time_plan(input, *checked.problem);
  checked.output = read_output_plan(input);
  checked.checkpoint = read_checkpoint_plan(input);
  checked.catalyst = read_catalyst_plan(input);
  make_files_absolute(root, values);
  return checked;
}

RankCounts split_for(const CheckedCase& checked, int ranks) {
  if (checked.rank_counts) return checked_rank_counts(checked, ranks);
  const Grid& grid = checked.grid();
  const Int width = std::max<Int>(checked.problem->least_piece_width(), 1);
  if (const std::optional<RankCounts> counts = least_surface_split(grid, ranks, width)) return *counts;
  double most_pieces = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const Int pieces = std::max<Int>(grid.whole().size(axis) / width, 1);
    most_pieces *= static_cast<double>(pieces);
  }
  int fitting = static_cast<int>(std::min<double>(ranks - 1, most_pieces));
  while (!least_surface_split(grid, fitting, width)) --fitting;
  throw checked.document["grid"]["cells"].error(
      fmt::format("{} cells cannot be shared among {} ranks in pieces at least {} wide", grid.cells_text(),
                  ranks, width),
      fmt::format("run on {} rank{}, or use more cells", fitting, fitting == 1 ? "" : "s"));
}

double rank_memory_bytes(const CheckedCase& checked, const RankCounts& counts) {
  const Box piece = Partition::even(checked.grid(), counts).cells_of({0, 0, 0});
  const bool keeps_previous = checked.time && checked.time->steady;
  const auto copies = static_cast<double>(keeps_previous ? checked.problem->field_names().size() : 0);
  // Samples and integrals keep a few rows, which in 1D are as large as fields.
  const double rows = 3.0 * sizeof(double) * static_cast<double>(piece.size(0));
  return checked.problem->memory_bytes(piece) + copies * field_bytes(piece, {}) + rows;
}

}  // namespace halopde
