// Reads as much of one of halopde's own CSV files as a plot can show, however long the file.
#pragma once

#include <filesystem>
#include <vector>

#include "core/text.hpp"

namespace halopde::report {

struct Table {
  Names names{};
  /// NaN stands for an empty cell.
  std::vector<std::vector<double>> columns{};
  /// Whether rows, and whether columns, were left out.
  bool is_thinned = false;
  bool is_cropped = false;
};

/// Roughly `most_numbers` at most, from rows spread over the whole file, with the first and the last.
/// A file that is absent gives no columns.
Table read_table(const std::filesystem::path& path, std::size_t most_numbers);

}  // namespace halopde::report
