// A run's output folder: its lock, and the names of the files that halopde writes there.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "core/descriptor.hpp"

namespace halopde {

/// Files that are told apart by a number: fields/000012.h5.
struct NumberedFiles {
  const char* subfolder;
  const char* prefix;
  int digits;

  /// Relative to the output folder.
  std::string name(Int number) const;
  /// Of the whole files that exist, increasing.
  std::vector<Int> numbers(const std::filesystem::path& folder) const;
  /// Removes those from that number on, and any that was left half written.
  void remove_from(const std::filesystem::path& folder, Int first) const;
};

inline constexpr NumberedFiles snapshot_files{"fields", "", 6};
inline constexpr NumberedFiles checkpoint_files{"checkpoint", "step_", 9};

inline constexpr const char* case_file = "case.toml";
inline constexpr const char* summary_file = "summary.json";
inline constexpr const char* history_file = "history.csv";
inline constexpr const char* xdmf_file = "solution.xdmf";
inline constexpr const char* report_file = "report.html";
inline constexpr const char* lines_folder = "lines";
// In the folders of studies.
inline constexpr const char* verify_file = "verify.json";
inline constexpr const char* scaling_file = "scaling.json";

/// Makes a folder and holds it against other processes. The system lets go when this process ends, however
/// it ends. Rank-local.
class FolderLock {
 public:
  /// Refuses a folder that another process holds.
  explicit FolderLock(const std::filesystem::path& folder);
  /// False on a file system that has no locks.
  bool holds() const { return holds_; }

 private:
  std::optional<Descriptor> file_;
  bool holds_ = false;
};

/// For rank 0 alone.
class OutputFolder {
 public:
  /// Makes and locks it. Refuses one in which a file of someone else's has a name that a run needs.
  OutputFolder(std::filesystem::path path, const OutputPlan& plan);

  bool is_locked() const { return lock_->holds(); }
  /// The case.toml of the run that the folder holds, if it holds one.
  std::optional<std::string> earlier_case() const;
  void write_case(const CheckedCase& checked) const;
  /// Removes the files that runs wrote, but for case.toml.
  void clear() const;

 private:
  void refuse_foreign_files(const OutputPlan& plan) const;

  std::filesystem::path path_;
  std::unique_ptr<FolderLock> lock_;
};

/// Writes lines/NAME.csv, and notes it as halopde's own. For rank 0 alone.
void write_line_file(const std::filesystem::path& folder, const std::string& name, std::string_view text);

}  // namespace halopde
