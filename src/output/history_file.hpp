// The file behind history.csv: it grows by whole rows, and a restart cuts it back to the checkpoint.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "core/descriptor.hpp"
#include "core/text.hpp"
#include "grid/box.hpp"

namespace halopde {

/// Rank-local. One of the columns is "step".
class HistoryFile {
 public:
  /// Keeps the rows that the file has up to that step, and their columns. A cell of a column that its row
  /// did not have is empty.
  HistoryFile(const std::filesystem::path& path, const Names& columns, Int keep_until_step);

  /// -1 if no row was kept.
  Int last_kept_step() const { return last_kept_step_; }
  /// Whole rows, one after another, each with a value for each of `columns`.
  void append(std::span<const double> rows) const;
  void flush() const { file_->flush(); }

 private:
  void copy_rows(std::istream& earlier, const Names& header, Int until_step);

  std::optional<Descriptor> file_;
  std::size_t columns_;
  std::vector<std::size_t> sources_;  // for each column of the file: its place in `columns`, or their count
  Int last_kept_step_ = -1;
};

}  // namespace halopde
