// Writes the fields at each output time, and keeps solution.xdmf up to date.
#pragma once

#include <filesystem>
#include <vector>

#include "output/xdmf.hpp"
#include "run/observer.hpp"

namespace halopde {

class Snapshots final : public Observer {
 public:
  /// `earlier` are those that the folder holds from before a restart.
  Snapshots(const Run& run, std::filesystem::path folder, std::vector<SnapshotRecord> earlier);

  const std::vector<SnapshotRecord>& records() const { return records_; }
  void observe(const Moment& moment) override;
  void finish(const Outcome& outcome) override;
  /// Of the present state, unless it has one, or the case wants none.
  void write(const Clock& clock);

 private:
  void describe();

  Run run_;
  std::filesystem::path folder_;
  std::vector<SnapshotRecord> records_;
  std::size_t described_ = 0;
  double next_description_ = 0;
};

}  // namespace halopde
