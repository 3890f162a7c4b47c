// halopde report: writes the page of a run or of a study again.
#include "output/report/report.hpp"

#include "command.hpp"
#include "studies/scale/results.hpp"

namespace halopde::cli {
namespace {

ExitCode report_folder(const Invocation& call) {
  const std::filesystem::path folder = *call.text("DIR");
  std::string text;
  call.ranks().on_root([&] {
    if (is_scaling_study(folder)) text = gather_scaling(folder);
    text += write_report(folder).string() + "\n";
  });
  call.print(text);
  return ExitCode::finished;
}

}  // namespace

Command report_command() {
  return {"report",
          "Write DIR/report.html for a run or a study",
          {{"DIR", "", "The output folder of run, verify or scale", true}},
          false,
          report_folder};
}

}  // namespace halopde::cli
