// The observers that make pictures of a run: Catalyst and report.html.
#include "simulation/pictures.hpp"

#include "insitu/catalyst.hpp"
#include "output/folder.hpp"
#include "output/report/recorder.hpp"

namespace halopde {

void require_picture_tools(const CheckedCase& checked, const Communicator& ranks) {
  if (checked.catalyst) insitu::require_catalyst(*checked.catalyst, ranks);
}

PictureObservers make_picture_observers(const Run& run, const std::filesystem::path& folder) {
  PictureObservers observers;
  if (run.checked.catalyst) observers.catalyst = insitu::make_catalyst(run, folder);
  if (run.checked.output.report) observers.report = report::make_recorder(run, folder);
  return observers;
}

void remove_pictures(const std::filesystem::path& folder) {
  std::error_code reported_by_the_next_write;
  std::filesystem::remove(folder / report_file, reported_by_the_next_write);
  insitu::remove_catalyst_files(folder);
}

}  // namespace halopde
