// Rows of CSV as RFC 4180 has them, with numbers that read back to the same bits.
#pragma once

#include <iosfwd>
#include <span>
#include <string>

#include "core/text.hpp"

namespace halopde {

/// Each ends with a newline.
std::string csv_row(const Names& cells);
std::string csv_row(std::span<const double> numbers);

/// The next row; empty at the end, and for a last row that was cut short.
Names read_csv_row(std::istream& file);

}  // namespace halopde
