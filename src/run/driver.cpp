#include "run/driver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/counted.hpp"
#include "core/simd.hpp"
#include "core/timers.hpp"
#include "grid/measure.hpp"
#include "run/step_limit.hpp"

namespace halopde {
namespace {

class StoppableSolve {
 public:
  StoppableSolve(const Communicator& ranks, const StopRules& rules) : ranks_(ranks) {
    ranks_.set_stop_request(rules.request);
  }
  ~StoppableSolve() { ranks_.set_stop_request({}); }
  StoppableSolve(const StoppableSolve&) = delete;
  StoppableSolve& operator=(const StoppableSolve&) = delete;

 private:
  const Communicator& ranks_;
};

// Copies `now` to `before`, and returns the largest change. NaN, as inside a solid, is passed over.
double catch_up(std::span<double> before, std::span<const double> now) {
  return vectorised([before, now] {
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (std::size_t i = 0; i < now.size(); ++i) {
      const double change = std::abs(now[i] - before[i]);
      largest = change > largest ? change : largest;
      before[i] = now[i];
    }
    return largest;
  });
}

void show(const std::vector<Observer*>& observers, const Moment& moment) {
  const Timed timed(Phase::output);
  for (Observer* observer : observers) observer->observe(moment);
}

// Every observer gets its turn. The first failure decides the outcome that the later ones see.
void conclude(const std::vector<Observer*>& observers, Outcome& outcome, std::optional<Error>& failure) {
  for (Observer* observer : observers) {
    if (failure) {
      outcome.status = Status::failed;
      outcome.reason = failure->what();
    }
    try {
      const Timed timed(Phase::output);
      observer->finish(outcome);
    } catch (const Error& error) {
      if (!failure) failure = error;
    }
  }
}

}  // namespace

Driver::Driver(const Run& run) : run_(run), started_at_(wall_seconds()) {
  run_.ranks().blaming_deferred([&] { run_.model.start(); });
  run_.ranks().raise_deferred();
  if (!run_.checked.time) return;
  schedule_.emplace(run_.checked.time->end, run_.checked.output);
  agree(0, 0);
  check_step(*run_.checked.time, verdict_.stable_dt);
}

void Driver::resume(const Clock& clock) {
  clock_ = clock;
  resumed_ = true;
  previous_.clear();
  run_.model.resume(clock.time);
  if (!schedule_) return;
  finished_ = clock_.time >= schedule_->end() * (1 - same_time);
  agree(0, 0);
}

Outcome Driver::run(const std::vector<Observer*>& observers, const StopRules& rules) {
  Outcome outcome;
  std::optional<Error> failure;
  try {
    outcome = schedule_ ? march(observers, rules) : solve_steady(observers, rules);
  } catch (const Error& error) {
    // Exit 2 promises that nothing was written, so input that turns out bad only now is a failed run.
    failure.emplace(error.code() == ExitCode::bad_input ? ExitCode::numerics_failed : error.code(),
                    error.what());
  }
  outcome.clock = clock_;
  outcome.state_is_good = state_is_good_;
  conclude(observers, outcome, failure);
  if (failure) throw Error(*failure);
  return outcome;
}

Outcome Driver::solve_steady(const std::vector<Observer*>& observers, const StopRules& rules) {
  state_is_good_ = false;
  try {
    const Timed timed(Phase::solve);
    const StoppableSolve stoppable(run_.ranks(), rules);
    run_.ranks().blaming_deferred([&] { run_.model.solve_steady(); });
    agree(0, 0);
  } catch (const Error& error) {
    if (error.code() != ExitCode::stopped) throw;
    state_is_good_ = true;  // the iterate, from which a restart goes on
    return {Status::stopped, rules.explain(static_cast<int>(run_.ranks().max(rules.request())))};
  }
  state_is_good_ = finished_ = true;
  show(observers, {.is_output_time = true, .is_first = true, .is_final = true, .elapsed = verdict_.elapsed});
  return {};
}

Outcome Driver::march(const std::vector<Observer*>& observers, const StopRules& rules) {
  const std::optional<double> steady = run_.checked.time->steady;
  const Int last_step = rules.max_steps ? clock_.step + *rules.max_steps : std::numeric_limits<Int>::max();
  if (steady && previous_.empty()) change_rate(1);
  show(observers, {clock_, !resumed_, true, resumed_, finished_, verdict_.elapsed});
  verdict_.stop_request = 0;
  while (!finished_) {
    if (verdict_.stop_request > 0) return {Status::stopped, rules.explain(verdict_.stop_request)};
    if (clock_.step >= last_step)
      return {Status::stopped, "it took its " + counted(*rules.max_steps, "step")};
    Int halt = last_step;
    for (const Observer* observer : observers) halt = std::min(halt, observer->next_step_wanted(clock_.step));
    const double event = schedule_->next_event(clock_.time);
    take(plan_steps(halt), rules);
    finished_ = clock_.time == schedule_->end() || (steady && verdict_.change_rate < *steady);
    show(observers, {clock_, finished_ || clock_.time == event, false, false, finished_, verdict_.elapsed});
  }
  if (clock_.time >= schedule_->end() * (1 - same_time)) return {};
  return {Status::finished, fmt::format("steady: the rate of change fell to {:.3g}", verdict_.change_rate)};
}

std::vector<Step> Driver::plan_steps(Int last_step) const {
  const TimePlan& plan = *run_.checked.time;
  const double event = schedule_->next_event(clock_.time);
  std::vector<Step> steps{schedule_->next_step(clock_, longest_step(plan, verdict_.stable_dt))};
  check_step_still_stable(plan, steps[0], verdict_.stable_dt);
  const auto most = static_cast<std::size_t>(plan.steady ? 1 : run_.model.most_steps_at_once());
  for (Clock clock = clock_; steps.size() < most;) {
    clock.pass(steps.back());
    if (clock.step >= last_step || clock.time == event) break;
    const Step next = schedule_->next_step(clock, longest_step(plan, verdict_.stable_dt));
    if (next.dt != steps[0].dt) break;
    steps.push_back(next);
  }
  return steps;
}

void Driver::take(const std::vector<Step>& steps, const StopRules& rules) {
  const Timed timed(Phase::solve);
  const Step& last = steps.back();
  try {
    run_.ranks().blaming_deferred(
        [&] { steps.size() == 1 ? run_.model.advance(last) : run_.model.advance_many(steps); });
    agree(run_.checked.time->steady ? change_rate(last.dt) : 0, rules.request ? rules.request() : 0);
  } catch (const Error& error) {
    state_is_good_ = steps.size() == 1 && run_.model.step_back();
    throw Error(error.code(),
                fmt::format("at step {}, t = {:g}: {}", last.number + 1, last.end, error.what()));
  }
  clock_.pass(last);
}

void Driver::agree(double change_rate, int stop_request) {
  const Health health = run_.model.health();
  const bool troubled = !health.finite || std::isnan(health.stable_dt) || run_.ranks().has_deferred();
  std::array<double, 5> largest{troubled ? 1.0 : 0.0, troubled ? 0.0 : -health.stable_dt, change_rate,
                                wall_seconds() - started_at_, static_cast<double>(stop_request)};
  run_.ranks().max_each(largest);
  if (largest[0] > 0) fail_on_non_finite();
  verdict_ = {0.0 - largest[1], largest[2], largest[3], static_cast<int>(largest[4])};
}

// This rank's max |u_t| over the latest step.
double Driver::change_rate(double dt) {
  const std::vector<NamedField> fields = run_.model.evolving();
  double largest = 0;
  for (std::size_t number = 0; number < fields.size(); ++number) {
    const Field& now = *fields[number].field;
    if (number == previous_.size()) previous_.emplace_back(run_.domain, now.staggering(), 0, now.whole());
    const Box& box = now.owned();
    for_each_row(box, [&](Int j, Int k) {
      largest = std::max(largest, catch_up(previous_[number].row(box, j, k), now.row(box, j, k)));
    });
  }
  return largest / dt;
}

void Driver::fail_on_non_finite() {
  run_.ranks().raise_deferred();
  const Grid& grid = run_.domain.grid();
  const bool on_purpose = run_.checked.time && run_.checked.time->allow_unstable;
  const char* remedy = on_purpose ? "remove time.allow_unstable, and take a stable step"
                                  : "check the sources and coefficients there, or take a shorter step";
  for (const NamedField& named : run_.model.evolving()) {
    if (const std::optional<Index> index = first_non_finite(run_.domain, *named.field)) {
      const std::string place = grid.point_text(grid.position(named.field->staggering(), *index));
      run_.ranks().defer(numerical_error(fmt::format("{} is not finite at {}", named.name, place), remedy));
    }
  }
  run_.ranks().raise_deferred();
  throw numerical_error("the solution's rate of change is not finite", remedy);
}

}  // namespace halopde
