// Seeded RapidCheck properties that may hold collective calls.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "support/solved.hpp"

namespace halopde::testing {

/// Every rank draws the same cases. `property` returns whether it holds on this rank, and all ranks shrink a
/// failure together.
template <class Property>
void expect_property(int cases, const Property& property) {
  rc::detail::TestParams parameters;
  parameters.seed = 1;
  parameters.maxSuccess = cases;
  const rc::detail::TestResult result = rc::detail::checkTestable(
      [&] { RC_ASSERT(!all_ranks().any(!property())); }, rc::detail::TestMetadata(), parameters);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << message.str();
}

/// From `least` to `most`, both included.
inline int drawn(int least, int most) { return *rc::gen::resize(100, rc::gen::inRange(least, most + 1)); }

}  // namespace halopde::testing
