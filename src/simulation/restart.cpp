// Restarts, and the replay that recovers a state which a model overwrote in the step that failed.
#include "simulation/restart.hpp"

#include <fmt/core.h>

#include "core/timers.hpp"

namespace halopde {
namespace {

constexpr double longest_replay_seconds = 300;

void resume_from(Solution& solution, const Clock& clock) {
  if (solution.checked().time) {
    solution.driver().resume(clock);
  } else {
    solution.model().resume(0);  // the state is the first guess of the solve
  }
}

}  // namespace

void copy_state(Model& from, Model& to) {
  const State source = from.state();
  const State target = to.state();
  for (std::size_t n = 0; n < source.fields.size(); ++n) {
    Field& field = *target.fields.at(n).field;
    field.copy_from(*source.fields[n].field, field.owned());
  }
  for (const auto& [name, value] : source.numbers) *target.numbers.at(name) = *value;
}

std::optional<Ledger> restore_latest(std::unique_ptr<Solution>& solution, const Case& source,
                                     CheckpointStore& store, const Notify& notify) {
  bool spoilt = false;
  const std::vector<std::filesystem::path> paths = store.paths();
  for (const std::filesystem::path& path : paths) {
    try {
      const Ledger ledger = read_checkpoint(path, solution->run(), store.identity());
      if (const auto& time = solution->checked().time; time && time->end < ledger.clock.time * (1 - 1e-14)) {
        throw solution->checked().document["time"]["end"].error(
            fmt::format("the run's checkpoint is at t = {:g}, which is past this end", ledger.clock.time),
            "choose a later end, or begin again with --overwrite");
      }
      resume_from(*solution, ledger.clock);
      return ledger;
    } catch (const DamagedCheckpoint& damage) {
      spoilt = spoilt || damage.spoilt_the_state;
      notify(fmt::format("the checkpoint {} is damaged ({}){}", path.string(), damage.what(),
                         path == paths.back() ? "" : "; falling back to the previous one"));
    }
  }
  if (spoilt) {
    const Communicator ranks = solution->domain().ranks();
    solution.reset();
    solution = std::make_unique<Solution>(source, ranks);
  }
  return std::nullopt;
}

bool replay_to(Int step, Solution& failed, const Case& source, CheckpointStore& store,
               const StopRules& rules) {
  const double deadline = wall_seconds() + longest_replay_seconds;
  try {
    auto replay = std::make_unique<Solution>(source, failed.domain().ranks());
    restore_latest(replay, source, store, [](const std::string&) {});
    StopRules until_then = rules;
    until_then.max_steps = step - replay->driver().clock().step;
    until_then.request = [&] { return wall_seconds() > deadline ? 1 : rules.request(); };
    const Clock reached = replay->driver().run({}, until_then).clock;
    if (reached.step != step) return false;
    copy_state(replay->model(), failed.model());
    failed.model().resume(reached.time);
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace halopde
