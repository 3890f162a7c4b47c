// Small helpers for messages that people read.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace halopde {

using Names = std::vector<std::string>;

/// "a, b or c"
std::string listed(const Names& names, std::string_view last_link = "or");
/// The candidate that `word` most likely misspells, if one is close.
std::optional<std::string> nearest_spelling(std::string_view word, const Names& candidates);
/// "did you mean \"b\"? The choices are a, b and c", or the second half alone.
std::string spelling_advice(std::string_view word, const Names& candidates);
/// "1.5 GB"
std::string bytes_text(double bytes);
/// "0.52 s", "3 min 20 s", "2 h 05 min"
std::string duration_text(double seconds);

}  // namespace halopde
