// A run that is stopped and restarted is the run that was never stopped.
#include <fstream>

#include "output/checkpoint/file.hpp"
#include "output/jobs.hpp"

namespace halopde::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const RunOptions restarting{.earlier = EarlierRun::restart};

/// To the bit if `tolerance` is 0. NaN, as inside a solid, equals NaN.
void expect_same_run(const Results& restarted, const Results& unbroken, double tolerance = 0) {
  const nlohmann::json found = restarted.summary();
  const nlohmann::json expected = unbroken.summary();
  for (const char* key : {"status", "steps", "snapshots"}) EXPECT_EQ(found[key], expected[key]) << key;
  EXPECT_EQ(restarted.table("history.csv").size(), unbroken.table("history.csv").size());
  for (const auto& field : expected["fields"].items()) {
    EXPECT_THAT(
        restarted.values(field.key()),
        ::testing::Pointwise(::testing::NanSensitiveDoubleNear(tolerance), unbroken.values(field.key())));
  }
  if (tolerance > 0) return;
  EXPECT_EQ(found["fields"], expected["fields"]);
  EXPECT_EQ(restarted.text("history.csv"), unbroken.text("history.csv"));
  EXPECT_EQ(restarted.text("solution.xdmf"), unbroken.text("solution.xdmf"));
}

struct Scheme {
  Names settings;
  double tolerance = 0;
};

TEST(Restart, OnOtherRankCountsChangesNothing) {
  const std::string common = R"toml(
    parameters.bump = "exp(-30 * ((x - 0.4)^2 + (y - 0.55)^2))"
    grid.cells = [18, 15]
    time = { end = 0.12, dt = 0.01 }
    output.every = 0.05
  )toml";
  const std::string heat = "equation={type='heat', diffusivity=0.02}";
  const std::string fixed = "boundary.all={dirichlet=0}";
  for (const Scheme& scheme : std::vector<Scheme>{
           {{"equation={type='wave', speed=1}", "boundary.all=absorbing", "initial.u=bump"}},
           {{"equation.type=maxwell", "boundary={x='absorbing', y='periodic'}", "initial.Ez=bump"}},
           {{"equation={type='shallow-water', gravity=1}", "boundary.all=wall", "initial.h=1+bump"}},
           {{"equation.type=burgers", "boundary.all=periodic", "initial.u=bump", "scheme.space=weno5"}},
           {{heat, fixed, "initial.u=bump", "scheme.time=dufort-frankel"}},
           {{heat, fixed, "initial.u=bump"}, 1e-9},
           {{"equation={type='navier-stokes', viscosity=0.02}",
             "boundary={all='wall', ymax={velocity=[1,0]}}", "initial.u=0"},
            1e-9},
       }) {
    SCOPED_TRACE(listed(scheme.settings, "and"));
    const Results unbroken;
    unbroken.run(common, scheme.settings, {}, 1);
    const Results broken;
    broken.run(common, scheme.settings, {.max_steps = 1}, 1);
    broken.run(common, scheme.settings, {.earlier = EarlierRun::restart, .max_steps = 4});
    EXPECT_EQ(broken.summary()["status"], "stopped");
    EXPECT_EQ(broken.summary()["steps"], 5);
    broken.restart(common, scheme.settings, 2);
    EXPECT_EQ(broken.summary()["first_step"], 5);
    // The counts carry over, and a model may solve once more as it starts.
    EXPECT_GE(broken.summary()["solver"]["solves"], unbroken.summary()["solver"]["solves"]);
    expect_same_run(broken, unbroken, scheme.tolerance);
  }
}

TEST(Restart, OfAFinishedRunChangesNothingUnlessItsEndIsLater) {
  const Results results;
  results.restart(drum, {"time.end=0.4"});
  const Results unbroken;
  unbroken.run(drum, {"time.end=0.4"});
  results.restart(drum, {"time.end=0.4"});
  expect_same_run(results, unbroken);
  results.restart(drum, {"time.end=0.8"});
  unbroken.run(drum, {"time.end=0.8"}, {.earlier = EarlierRun::overwrite});
  expect_same_run(results, unbroken);
  EXPECT_THAT(results.failure(ExitCode::bad_input, drum, {}, restarting), HasSubstr("time.end"));
}

TEST(Restart, OfARunThatBecameSteadyTakesNoStep) {
  const Names settling{"equation={type='heat'}", "time={end=100, dt=0.05, steady=1e-4}"};
  const Results results;
  results.run(drum, settling);
  const nlohmann::json before = results.summary();
  EXPECT_LT(before["time"], 100);
  results.restart(drum, settling);
  for (const char* key : {"status", "steps", "snapshots", "fields"})
    EXPECT_EQ(results.summary()[key], before[key]);
}

TEST(Restart, OfASteadySolveGoesOnFromItsIterate) {
  const std::string torsion =
      "grid.cells = [24, 21]\nequation = { type = 'poisson', source = 1 }\nboundary.all = { dirichlet = 0 }";
  const Results unbroken;
  unbroken.run(torsion);
  const Results results;
  results.run(torsion, {}, {.walltime = 1e-9});
  EXPECT_EQ(results.summary()["status"], "stopped");
  EXPECT_TRUE(results.summary()["snapshots"].empty());
  results.restart(torsion, {}, 2);
  expect_same_run(results, unbroken, 1e-9);
  const int iterations = results.summary()["solver"]["iterations"];
  results.restart(torsion);
  expect_same_run(results, unbroken, 1e-9);
  EXPECT_LE(results.summary()["solver"]["iterations"], iterations + 1);
}

TEST(Restart, MayChangeTheProbesAndLosesNoColumn) {
  const Results results;
  results.run(drum, {}, {.max_steps = 2});
  const Names earlier = results.table("history.csv").back();
  results.restart(drum, {"output.probes={other=[0.5,0.5]}"});
  const std::vector<Names> rows = results.table("history.csv");
  EXPECT_THAT(rows.at(0), ElementsAre("time", "dt", "step", "integral_u", "probe_middle_u", "probe_other_u"));
  EXPECT_THAT(rows.at(3), ElementsAre(earlier[0], earlier[1], "2", earlier[3], earlier[4], ""));
  EXPECT_EQ(rows.back().at(4), "");
  EXPECT_EQ(std::stod(rows.back().at(5)), results.summary()["probes"]["other"]["u"]);
}

TEST(Restart, RefusesAnotherProblemByItsKey) {
  const ScratchFolder data;
  const auto with_data = [&](const std::string& name, const std::string& text) {
    return "initial.u={resample='nearest', file='" + data.write(name, text).string() + "'}";
  };
  const Names original{"parameters={a=1, c='2*a', last=0.4}", "equation.speed=c", "time.end=last",
                       with_data("u.csv", "1,2\n3,4\n")};
  const auto changed = [&](const std::string& setting) {
    Names settings = original;
    settings.push_back(setting);
    return settings;
  };
  const Results results;
  results.run(drum, original, {.max_steps = 3});
  const std::string summary = results.text("summary.json");
  for (const auto& [setting, key] : std::vector<std::pair<std::string, std::string>>{
           {"grid.cells=[11,13]", "grid.cells"},
           {"grid.upper=[2,1]", "grid.upper"},
           {"parameters.a=1.5", "parameters.a"},
           {"boundary.all={neumann=0}", "boundary.all"},
           {"scheme.order=4", "scheme.order"},
           {with_data("other.csv", "1,2\n3,5\n"), "initial.u.file"}}) {
    EXPECT_THAT(results.failure(ExitCode::bad_input, drum, changed(setting), restarting), HasSubstr(key));
  }
  EXPECT_EQ(results.text("summary.json"), summary);
  for (const std::string& setting : {with_data("moved.csv", "1,2\n3,4\n"), std::string("parameters.a=1.0"),
                                     std::string("parameters.c=2 * a"), std::string("parameters.last=0.6")}) {
    results.restart(drum, changed(setting));
  }
  EXPECT_EQ(results.summary()["time"], 0.6);
}

void overwrite_with(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

TEST(Checkpoint, ADamagedOneGivesWayToThePreviousAndThenToTheStart) {
  const Names settings{"checkpoint.every_steps=3", "time.dt=0.025"};
  const Results unbroken;
  unbroken.run(drum, settings);
  for (const int damaged : {1, 2}) {
    const Results results;
    results.run(drum, settings, {.max_steps = 11});
    const auto latest = results.path() / "checkpoint/step_000000011.h5";
    const auto previous = results.path() / "checkpoint/step_000000009.h5";
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(latest.parent_path()), {}), 2);
    results.change([&] {
      std::filesystem::resize_file(latest, std::filesystem::file_size(latest) / 2);
      if (damaged == 1) return;
      const hsize_t at =
          H5Dget_offset(hdf5::open_dataset(hdf5::open_file(previous, hdf5::Access::read), "state.u"));
      overwrite_with(previous, file_text(previous).replace(at + 80, 8, "01234567"));
    });
    results.restart(drum, settings);
    EXPECT_EQ(results.summary()["first_step"], damaged == 1 ? 9 : 0);
    expect_same_run(results, unbroken);
  }
}

TEST(Checkpoint, NoFlippedBitGoesUnnoticed) {
  const ScratchFolder scratch;
  const auto path = scratch.path() / (std::to_string(all_ranks().rank()) + ".h5");
  const Solved solved(drum, {"grid.cells=[5,4]"}, this_rank());
  const std::vector<double> values = solved.values();
  write_checkpoint(path, solved.solution().run(), {solved.clock()}, {});
  const std::string sound = file_text(path);
  int noticed = 0;
  for (std::size_t at = all_ranks().rank(); at < sound.size(); at += 11) {
    std::string bytes = sound;
    bytes[at] = static_cast<char>(bytes[at] ^ (1 << at % 8));
    overwrite_with(path, bytes);
    try {  // a bit that is not noticed must lie in unused space
      EXPECT_EQ(read_checkpoint(path, solved.solution().run(), {}).clock.time, solved.clock().time);
      solved.solution().model().resume(solved.clock().time);
      EXPECT_EQ(solved.values(), values) << "byte " << at;
    } catch (const DamagedCheckpoint&) {
      ++noticed;
    }
  }
  EXPECT_GT(noticed, 100);
}

TEST(Checkpoint, ComesByTheClockToo) {
  const Results results;
  results.run(drum, {"checkpoint={every_seconds=1e-9, final=false}", "time.dt=0.025"});
  EXPECT_THAT(results.files(), ::testing::IsSupersetOf({"checkpoint/step_000000023.h5"}));
}

TEST(Checkpoint, OfALaterFormatIsRefusedAndKept) {
  const Results results;
  results.run(drum, {}, {.max_steps = 2});
  results.change([&] {
    const hdf5::Handle file =
        hdf5::open_file(results.path() / "checkpoint/step_000000002.h5", hdf5::Access::write);
    H5Adelete(file, "format");
    hdf5::set_attribute<Int>(file, "format", 2);
  });
  EXPECT_THAT(results.failure(ExitCode::bad_input, drum, {}, restarting), HasSubstr("format 2"));
  EXPECT_EQ(results.summary()["steps"], 2);
}

TEST(Checkpoint, OfFormatOneStillRestarts) {
  const Results results;
  results.change([&] {
    std::filesystem::copy(source_folder() / "tests/output/fixtures/format_1", results.path(),
                          std::filesystem::copy_options::recursive);
  });
  const std::string text = results.text("case.toml");
  results.restart(text);
  EXPECT_EQ(results.summary()["first_step"], 3);
  const Results unbroken;
  unbroken.run(text);
  expect_same_run(results, unbroken, 1e-13);
  EXPECT_THAT(results.values("u", 0),
              ::testing::Pointwise(::testing::DoubleNear(1e-15), unbroken.values("u", 0)));
  EXPECT_EQ(results.values("x", 0), unbroken.values("x", 0));
}

}  // namespace
}  // namespace halopde::testing
