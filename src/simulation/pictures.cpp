// The observers that make pictures of a run: Catalyst and report.html.
#include "simulation/pictures.hpp"

namespace halopde {

void require_picture_tools(const CheckedCase& checked, const Communicator& /*ranks*/) {
  if (!checked.catalyst) return;
  throw input_error(checked.catalyst->origin, "this build has no Catalyst module", "remove [catalyst]");
}

PictureObservers make_picture_observers(const Run& /*run*/, const std::filesystem::path& /*folder*/) {
  return {};
}

void remove_pictures(const std::filesystem::path& folder) { std::filesystem::remove(folder / "report.html"); }

}  // namespace halopde
