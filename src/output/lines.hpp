// lines/NAME.csv: the fields along straight lines, in the state with which a run ends.
#pragma once

#include <filesystem>

#include "run/observer.hpp"

namespace halopde {

/// Collective.
void write_lines(const Run& run, const std::filesystem::path& folder);

}  // namespace halopde
