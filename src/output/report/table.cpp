// Reads rows at even distances in a CSV file, so that its length costs nothing.
#include "output/report/table.hpp"

#include <algorithm>
#include <charconv>
#include <fstream>
#include <limits>

#include "output/csv.hpp"

namespace halopde::report {
namespace {

constexpr std::size_t most_rows = 3000;
constexpr std::size_t least_rows = 100;

void append_row(std::string_view line, Table& table) {
  for (std::vector<double>& column : table.columns) {
    const std::size_t length = std::min(line.find(','), line.size());
    std::from_chars(line.data(), line.data() + length,
                    column.emplace_back(std::numeric_limits<double>::quiet_NaN()));
    line.remove_prefix(std::min(length + 1, line.size()));
  }
}

/// Reads a line that has its line end, which the last one lacks while a run is writing it.
bool read_whole_line(std::istream& file, std::string& line) {
  return std::getline(file, line) && !file.eof();
}

/// Counting costs as much as reading, so a file that could not fit by its size is not counted.
bool has_at_most(std::streamoff rows, std::streamoff size, std::istream& file) {
  constexpr std::streamoff largest_counted = 1'000'000;
  if (size > largest_counted) return false;
  const std::streamoff start = file.tellg();
  std::streamoff count = 0;
  for (std::string line; read_whole_line(file, line);) ++count;
  file.clear();
  file.seekg(start);
  return count <= rows;
}

}  // namespace

Table read_table(const std::filesystem::path& path, std::size_t most_numbers) {
  std::error_code absent;
  const auto size = static_cast<std::streamoff>(std::filesystem::file_size(path, absent));
  std::ifstream file(path, std::ios::binary);
  if (absent || !file) return {};
  Table table{read_csv_row(file)};
  if (table.names.empty()) return {};
  const std::size_t most_columns = std::max<std::size_t>(most_numbers / least_rows, 12);
  table.is_cropped = table.names.size() > most_columns;
  table.names.resize(std::min(table.names.size(), most_columns));
  table.columns.resize(table.names.size());

  const std::streamoff start = file.tellg();
  const auto rows =
      static_cast<std::streamoff>(std::clamp<std::size_t>(most_numbers / table.names.size(), 2, most_rows));
  const bool fits = has_at_most(rows, size, file);
  std::streamoff position = start;
  std::string line;
  for (std::streamoff row = 1; row < rows && read_whole_line(file, line); ++row) {
    append_row(line, table);
    const auto length = static_cast<std::streamoff>(line.size()) + 1;
    position += length;
    // Skips to the row that follows the next even mark, but not past the last rows.
    const std::streamoff mark = std::min(start + (size - start) * row / rows, size - 3 * length);
    if (fits || mark <= position) continue;
    file.seekg(mark - 1);
    std::getline(file, line);
    position = mark + static_cast<std::streamoff>(line.size());
    table.is_thinned = true;
  }
  std::string last;
  for (int count = 0; read_whole_line(file, line); ++count) {
    last = line;
    table.is_thinned |= count > 0;
  }
  if (!last.empty()) append_row(last, table);
  return table;
}

}  // namespace halopde::report
