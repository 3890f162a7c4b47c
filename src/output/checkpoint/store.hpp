// The checkpoints of one output folder: when one is due, which are kept, and which one a restart takes.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "output/checkpoint/file.hpp"

namespace halopde {

/// Keeps the two latest. Members are collective unless they are const.
class CheckpointStore {
 public:
  CheckpointStore(const Run& run, std::filesystem::path folder);

  /// On rank 0; empty on the others.
  const Identity& identity() const { return identity_; }
  /// Of those that exist, the latest first.
  std::vector<std::filesystem::path> paths();

  Int next_step_wanted(Int step) const;
  bool is_due(const Moment& moment) const;
  /// `elapsed` is that of the latest moment.
  void save(const Run& run, const Ledger& ledger, double elapsed);

 private:
  Communicator ranks_;
  CheckpointPlan plan_;
  std::filesystem::path folder_;
  Identity identity_;
  double saved_at_ = 0;
};

}  // namespace halopde
