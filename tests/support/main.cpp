// Runs a suite on every rank of an MPI job. Rank 0 reports; the others print only their failures.
#include <gtest/gtest.h>

#include <cstdio>

#include "core/runtime.hpp"
#include "support/solved.hpp"

namespace {

class FailuresOnly : public ::testing::EmptyTestEventListener {
  void OnTestPartResult(const ::testing::TestPartResult& result) override {
    if (!result.failed()) return;
    std::printf("rank %d: %s:%d: %s\n", halopde::testing::all_ranks().rank(),
                result.file_name() != nullptr ? result.file_name() : "", result.line_number(),
                result.summary());
  }
};

}  // namespace

int main(int argc, char** argv) {
  const halopde::MpiRuntime mpi;
  ::testing::InitGoogleTest(&argc, argv);
  const halopde::Communicator& ranks = halopde::testing::all_ranks();
  if (!ranks.is_root()) {
    ::testing::TestEventListeners& listeners = ::testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailuresOnly);
  }
  return ranks.any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
