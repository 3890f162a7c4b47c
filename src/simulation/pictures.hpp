// The observers that make pictures of a run: Catalyst and report.html.
#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "run/observer.hpp"

namespace halopde {

/// Refuses a case with [catalyst] if the module cannot be loaded. It writes nothing. Collective.
void require_picture_tools(const CheckedCase& checked, const Communicator& ranks);

/// Each is null unless the case asks for it. On a resumed first moment they keep the pictures up to that
/// state and drop later ones. The folder must exist by the first moment.
struct PictureObservers {
  /// Comes after the observers that save results, and before the summary, which shows its time.
  std::unique_ptr<Observer> catalyst{};
  /// Comes last: when it finishes, it reads summary.json, history.csv, lines/ and case.toml.
  std::unique_ptr<Observer> report{};
};
/// Collective.
PictureObservers make_picture_observers(const Run& run, const std::filesystem::path& folder);

/// Removes what these observers wrote in `folder`, and nothing else. Rank-local.
void remove_pictures(const std::filesystem::path& folder);

}  // namespace halopde
