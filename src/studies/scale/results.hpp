// Gathers the runs of a scaling study that have finished. Rank-local.
#pragma once

#include <filesystem>
#include <string>

namespace halopde {

bool is_scaling_study(const std::filesystem::path& folder);

/// Writes scaling.json and scaling.csv in the folder, and returns their table for a terminal.
std::string gather_scaling(const std::filesystem::path& folder);

}  // namespace halopde
