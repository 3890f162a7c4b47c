// A scaling study: which case runs on how many ranks, and where its files go.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace halopde::scale {

/// strong: every run has the case's grid. weak: every rank has.
enum class Kind { strong, weak };

struct Request {
  Kind kind = Kind::strong;
  std::vector<int> ranks{};
  int repeats = 3;
  std::optional<Int> max_steps{};
  std::filesystem::path folder{};
  bool overwrite = false;
};

struct PlannedRun {
  int ranks = 1;
  std::vector<Int> cells{};
  std::string case_text{};
};

struct Plan {
  Request request{};
  std::string title{};
  std::string equation{};
  /// By increasing ranks.
  std::vector<PlannedRun> runs{};
  Names petsc_words{};
  Names warnings{};
};

/// Checks the case of every run, and writes nothing. Rank-local.
Plan plan_study(const Case& source, Request request);

/// Relative to the study's folder.
inline constexpr const char* plan_file = "study.json";
std::filesystem::path ranks_folder(int ranks);
std::filesystem::path repeat_folder(int ranks, int repeat);

/// Writes the plan and each run's case, and removes the summaries of an earlier study's runs.
void write_plan(const Plan& plan);

}  // namespace halopde::scale
