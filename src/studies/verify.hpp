// halopde verify: the observed order of accuracy of a case, and what it means.
#pragma once

#include <filesystem>

#include "studies/convergence.hpp"
#include "studies/findings.hpp"

namespace halopde {

/// Unless `folder` is empty, leaves verify.json and report.html there. Collective.
Findings verify_case(const Case& source, const ConvergenceOptions& options,
                     const std::filesystem::path& folder, const Communicator& ranks);

}  // namespace halopde
