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

void copy_state(Model& from, Model& to) {
  const State source = from.state();
  const State target = to.state();
  for (std::size_t n = 0; n < source.fields.size(); ++n) {
    Field& field = *target.fields.at(n).field;
    field.copy_from(*source.fields[n].field, field.owned());
  }
  for (const auto& [name, value] : source.numbers) *target.numbers.at(name) = *value;
}

}  // namespace

std::optional<Ledger> restore_latest(std::unique_ptr<Solution>& solution, const CaseSource& source,
                                     CheckpointStore& store, const Notify& notify) {
  bool spoilt = false;
  for (const std::filesystem::path& path : store.paths()) {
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
      notify(fmt::format("the checkpoint {} is damaged ({}); falling back to the previous one", path.string(),
                         damage.what()));
    }
  }
  if (spoilt) {
    const Communicator ranks = solution->domain().ranks();
    solution.reset();
    solution = std::make_unique<Solution>(source, ranks);
  }
  return std::nullopt;
}

std::optional<Clock> replay_last_good_state(Solution& failed, Int failed_step, const CaseSource& source,
                                            CheckpointStore& store, const StopRules& rules) {
  const double deadline = wall_seconds() + longest_replay_seconds;
  StopRules replay_rules = rules;
  replay_rules.request = [&] { return wall_seconds() > deadline ? 1 : rules.request(); };
  // Where steps are taken several at once, an earlier one than `failed_step` may have been the first bad one.
  for (int back = 1; back <= failed.model().most_steps_at_once() && back <= failed_step; ++back) {
    try {
      auto replay = std::make_unique<Solution>(source, failed.domain().ranks());
      restore_latest(replay, source, store, [](const std::string&) {});
      replay_rules.max_steps = failed_step - back - replay->driver().clock().step;
      const Clock clock = *replay_rules.max_steps > 0 ? replay->driver().run({}, replay_rules).clock
                                                      : replay->driver().clock();
      if (clock.step != failed_step - back) return std::nullopt;
      copy_state(replay->model(), failed.model());
      failed.model().resume(clock.time);
      return clock;
    } catch (const Error& error) {
      if (error.code() != ExitCode::numerics_failed) return std::nullopt;
    }
  }
  return std::nullopt;
}

}  // namespace halopde
