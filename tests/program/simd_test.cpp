// Every instruction set that this processor has gives the same answers.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/program.hpp"
#include "support/solved.hpp"

namespace halopde::testing {
namespace {

// The summary of a small run of an example; null if that path does not run here.
nlohmann::json summary_on_path(const std::string& path, const std::string& name, int dimension) {
  const ScratchFolder scratch;
  scratch.write("case.toml", example(name));
  const Finished done =
      run_command({"env", "HALOPDE_SIMD=" + path, program_path(), "run", "case.toml", "--quiet", "--set",
                   cells(dimension, 21), "--set", "output={ snapshots = false, report = false }"},
                  scratch.path());
  if (done.code != 0) {
    EXPECT_THAT(done.err, ::testing::HasSubstr("is not a path that runs here"));
    return nullptr;
  }
  return nlohmann::json::parse(file_text(scratch.path() / "case.out/summary.json"));
}

TEST(InstructionSets, GiveExplicitSchemesTheSameBits) {
  const std::vector<std::pair<std::string, int>> examples{
      {"dam-break", 2}, {"advection", 2}, {"wave", 2}, {"maxwell", 3}};
  for (const auto& [name, dimension] : examples) {
    const nlohmann::json widest = summary_on_path("", name, dimension);
    for (const std::string path : {"baseline", "avx2"}) {
      const nlohmann::json forced = summary_on_path(path, name, dimension);
      if (forced.is_null()) continue;
      EXPECT_EQ(forced.at("simd"), path);
      EXPECT_EQ(forced.at("fields"), widest.at("fields")) << name << " on " << path;
    }
  }
  EXPECT_TRUE(summary_on_path("abacus", "wave", 2).is_null());
}

TEST(InstructionSets, AgreeToSolverTolerance) {
#if defined(HALOPDE_AVX2_ONLY)
  GTEST_SKIP() << "this build has one path";
#endif
  const auto largest = [](const std::string& path) {
    return summary_on_path(path, "poisson", 2).at("fields").at("u").at("max").get<double>();
  };
  EXPECT_NEAR(largest("baseline"), largest(""), 1e-9);
}

}  // namespace
}  // namespace halopde::testing
