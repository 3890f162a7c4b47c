// What a study has to say, and the tables in which a person reads it.
#pragma once

#include <string>
#include <vector>

#include "core/text.hpp"

namespace halopde {

struct Findings {
  std::string text;
  /// One JSON object.
  std::string json;
};

/// Rows in columns, indented, each line ended. The first `left` columns are flush left, the others right.
std::string table_text(const std::vector<Names>& rows, std::size_t left = 0);

}  // namespace halopde
