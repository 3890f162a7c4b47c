// An old checkpoint is removed only once the disk holds two later ones.
#include "output/checkpoint/store.hpp"

#include <fcntl.h>

#include <sstream>

#include "core/timers.hpp"
#include "output/folder.hpp"
#include "run/cadence.hpp"

namespace halopde {
namespace {

constexpr std::size_t checkpoints_kept = 2;

}  // namespace

CheckpointStore::CheckpointStore(const Run& run, std::filesystem::path folder)
    : ranks_(run.ranks()), plan_(run.checked.checkpoint), folder_(std::move(folder)) {
  ranks_.on_root([&] { identity_ = identity_of(run.checked.document); });
}

std::vector<std::filesystem::path> CheckpointStore::paths() {
  std::string list;
  ranks_.on_root([&] {
    for (const Int step : checkpoint_files.numbers(folder_)) list.insert(0, std::to_string(step) + " ");
  });
  std::istringstream steps(ranks_.broadcast(list));
  std::vector<std::filesystem::path> found;
  for (Int step = 0; steps >> step;) found.push_back(folder_ / checkpoint_files.name(step));
  return found;
}

Int CheckpointStore::next_step_wanted(Int step) const { return next_multiple(step, plan_.every_steps); }

bool CheckpointStore::is_due(const Moment& moment) const {
  if (moment.is_first || (moment.is_final && plan_.final)) return false;
  return (plan_.every_steps && moment.clock.step % *plan_.every_steps == 0) ||
         (plan_.every_seconds && moment.elapsed >= saved_at_ + *plan_.every_seconds);
}

void CheckpointStore::save(const Run& run, const Ledger& ledger, double elapsed) {
  const double start = wall_seconds();
  write_checkpoint(folder_ / checkpoint_files.name(ledger.clock.step), run, ledger, identity_);
  ranks_.on_root([&] {
    // The new names must be on the disk, and not only the bytes behind them.
    for (const NumberedFiles& files : {snapshot_files, checkpoint_files}) {
      const std::filesystem::path subfolder = folder_ / files.subfolder;
      if (std::filesystem::exists(subfolder)) Descriptor(subfolder, O_RDONLY | O_DIRECTORY).flush();
    }
    const std::vector<Int> steps = checkpoint_files.numbers(folder_);
    for (std::size_t n = 0; n + checkpoints_kept < steps.size(); ++n) {
      remove_file(folder_ / checkpoint_files.name(steps[n]));
    }
  });
  saved_at_ = elapsed + ranks_.max(wall_seconds() - start);
}

}  // namespace halopde
