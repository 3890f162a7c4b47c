// The rows that a restart keeps are copied to a new file, which then replaces the old one.
#include "output/history_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>

#include "core/whole_file.hpp"
#include "output/csv.hpp"

namespace halopde {
namespace {

std::size_t place_of(const std::string& column, const Names& header) {
  return static_cast<std::size_t>(std::find(header.begin(), header.end(), column) - header.begin());
}

}  // namespace

HistoryFile::HistoryFile(const std::filesystem::path& path, const Names& columns, Int keep_until_step)
    : columns_(columns.size()) {
  std::ifstream earlier;
  if (keep_until_step >= 0) earlier.open(path, std::ios::binary);
  Names earlier_header = read_csv_row(earlier);
  if (place_of("step", earlier_header) == earlier_header.size()) earlier_header.clear();

  Names header = earlier_header;
  for (const std::string& column : columns) {
    if (place_of(column, header) == header.size()) header.push_back(column);
  }
  for (const std::string& column : header) sources_.push_back(place_of(column, columns));
  try {
    file_.emplace(partial_path(path), O_WRONLY | O_CREAT | O_TRUNC);
    file_->append(csv_row(header));
    if (!earlier_header.empty()) copy_rows(earlier, earlier_header, keep_until_step);
    publish(path);
  } catch (const Error&) {
    remove_file(partial_path(path));
    throw;
  }
  file_.emplace(path, O_WRONLY);
}

void HistoryFile::copy_rows(std::istream& earlier, const Names& header, Int until_step) {
  const std::size_t step_place = place_of("step", header);
  std::string text;
  for (Names row = read_csv_row(earlier); row.size() == header.size(); row = read_csv_row(earlier)) {
    Int step = -1;
    std::from_chars(row[step_place].data(), row[step_place].data() + row[step_place].size(), step);
    if (step <= last_kept_step_ || step > until_step) break;
    last_kept_step_ = step;
    row.resize(sources_.size());
    text += csv_row(row);
    if (text.size() < (1 << 20)) continue;
    file_->append(text);
    text.clear();
  }
  file_->append(text);
}

void HistoryFile::append(std::span<const double> rows) const {
  fmt::memory_buffer text;
  for (; !rows.empty(); rows = rows.subspan(columns_)) {
    for (const std::size_t source : sources_) {
      if (source < columns_) fmt::format_to(fmt::appender(text), "{}", rows[source]);
      text.push_back(',');
    }
    text[text.size() - 1] = '\n';
  }
  file_->append({text.data(), text.size()});
}

}  // namespace halopde
