// Changes a checked case's document, to run the same problem on other grids.
#pragma once

#include <string>
#include <vector>

#include "case/case.hpp"

namespace halopde::studies {

/// One for each axis that the grid has.
std::vector<Int> cell_counts(const Grid& grid);

/// The document of the case with these cells. A data file's cell keeps its value where it is divided, unless
/// the case asks for another resampling.
Entry with_cells(const CheckedCase& checked, const std::vector<Int>& cells);

/// The key, and its table, may be absent.
void remove_key(Entry& document, const std::string& table, const std::string& key);

}  // namespace halopde::studies
