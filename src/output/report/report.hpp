// report.html: one page, needing no network, that shows a run or a study.
#pragma once

#include <filesystem>

namespace halopde {

/// Writes folder/report.html from the summary.json, scaling.json or verify.json there, and returns its path.
/// A folder with none of them is an input error. Rank-local.
std::filesystem::path write_report(const std::filesystem::path& folder);

}  // namespace halopde
