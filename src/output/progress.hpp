// Tells the user how far a run is: one line that is redrawn on a terminal, occasional lines in a log.
#pragma once

#include <memory>

#include "run/observer.hpp"

namespace halopde {

/// Rank 0 writes to standard error: what is solved, the progress, and at the end a short summary.
std::unique_ptr<Observer> make_progress(const Run& run);

}  // namespace halopde
