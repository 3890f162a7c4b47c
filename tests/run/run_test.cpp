// The schedule and the driver.
#include <gmock/gmock.h>

#include <cmath>

#include "support/property.hpp"

namespace halopde::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr const char* string_case = R"toml(
  grid.cells = [20]
  equation = { type = "wave", speed = 1 }
  boundary.all = { dirichlet = 0 }
  initial.u = "sin(pi*x)"
  time.end = 1
)toml";

TEST(Schedule, LandsOnEveryEventByTheFewestEqualSteps) {
  expect_property(100, [] {
    const double every = drawn(1, 30) * 0.01;
    const double end = drawn(1, 200) * 0.01;
    const double longest = drawn(1, 400) * 0.001;
    const Schedule schedule(end, {.every = every});
    Clock clock;
    for (int output = 1; clock.time < end; ++output) {
      const double event = output * every > end - 1e-9 ? end : output * every;
      const double fewest = std::ceil((event - clock.time) / longest - 1e-9);
      const double dt = schedule.next_step(clock, longest).dt;
      for (int step = 0; step < fewest; ++step) {
        clock.pass(schedule.next_step(clock, longest));
        if (clock.dt != dt || dt > longest * (1 + 1e-12)) return false;
      }
      if (clock.time != event) return false;
    }
    return true;
  });
}

TEST(Schedule, KeepsTheBitsOfAStepAcrossOutputTimes) {
  const Schedule schedule(100, {.every = 0.1});
  Clock clock;
  clock.pass(schedule.next_step(clock, 0.01));
  const double first = clock.dt;
  while (clock.time < 100 && clock.dt == first) clock.pass(schedule.next_step(clock, 0.01));
  EXPECT_EQ(clock.step, 10'000);
  EXPECT_EQ(clock.dt, first);
}

struct Witness : Observer {
  void observe(const Moment& moment) override {
    if (moment.is_output_time) times.push_back(moment.clock.time);
  }
  void finish(const Outcome& outcome) override { status = outcome.status; }
  std::vector<double> times;
  std::optional<Status> status;
};

TEST(Driver, ShowsTheFirstTheLastAndTheTimesAskedFor) {
  Solution solution({.text = string_case, .settings = {"output.times=[0.7, 0, 0.25, 3]"}}, all_ranks());
  Witness witness;
  solution.driver().run({&witness});
  EXPECT_THAT(witness.times, ElementsAre(0, 0.25, 0.7, 1));
  EXPECT_EQ(witness.status, Status::finished);
}

TEST(Driver, OneRanksRequestStopsAllAtTheSameStep) {
  Solution solution({.text = string_case}, all_ranks());
  const StopRules rules{.request = [] { return all_ranks().rank() == all_ranks().size() - 1 ? 7 : 0; },
                        .explain = [](int request) { return std::to_string(request); }};
  const Outcome outcome = solution.driver().run({}, rules);
  EXPECT_EQ(outcome.status, Status::stopped);
  EXPECT_EQ(outcome.reason, "7");
  EXPECT_EQ(all_ranks().min(static_cast<double>(outcome.clock.step)),
            all_ranks().max(static_cast<double>(outcome.clock.step)));
}

TEST(Driver, RefusesAnUnstableStepWithOneThatItThenTakes) {
  EXPECT_THAT(refusal(string_case, {"grid.cells=[15]", "time.dt=0.1"}),
              AllOf(HasSubstr("unstable"), HasSubstr("0.0666667")));
  EXPECT_EQ(Solved(string_case, {"grid.cells=[15]", "time.dt=0.0666667"}).clock().step, 15);
  EXPECT_THAT(refusal(string_case, {"time.cfl=1.2"}), HasSubstr("time.cfl"));
}

TEST(Driver, SaysWhereAndWhenARunBlewUp) {
  const std::string message = failure(ExitCode::numerics_failed, string_case,
                                      {"time={ end = 1000, dt = 0.5, allow_unstable = true }"});
  EXPECT_THAT(message, AllOf(HasSubstr("at step "), HasSubstr("u is not finite at x = ")));
}

TEST(Driver, ASourceThatTurnsBadOnOneRankFailsTheRunOnAll) {
  EXPECT_THAT(failure(ExitCode::numerics_failed, string_case, {"equation.source=sqrt(1.5 - x - t)"}),
              HasSubstr("equation.source"));
}

TEST(Driver, EndsOnceTheRateOfChangeIsSmall) {
  const Solved cooled(string_case,
                      {"equation={ type = 'heat' }", "time={ end = 50, dt = 0.002, steady = 1e-3 }"});
  EXPECT_NEAR(cooled.clock().time, std::log(M_PI * M_PI / 1e-3) / (M_PI * M_PI), 0.01);
}

}  // namespace
}  // namespace halopde::testing
