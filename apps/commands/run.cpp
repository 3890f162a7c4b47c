// halopde run: turns the command line into a job.
#include <cstdio>
#include <limits>

#include "command.hpp"
#include "halopde/run.hpp"

namespace halopde::cli {
namespace {

/// H:MM:SS, and Slurm's MM:SS and D-HH:MM:SS.
double walltime_seconds(const std::string& text) {
  unsigned days = 0;
  unsigned hours = 0;
  unsigned minutes = 0;
  unsigned seconds = 0;
  const auto reads = [&](const char* form, auto*... parts) {
    days = hours = 0;
    int used = 0;
    std::sscanf(text.c_str(), form, parts..., &used);
    return used == static_cast<int>(text.size());
  };
  const bool is_plain = !text.empty() && text.find_first_not_of("0123456789:-") == std::string::npos &&
                        text.front() != '-' && text.find(":-") == std::string::npos &&
                        text.find("--") == std::string::npos;
  const bool is_read = is_plain && (reads("%6u-%2u:%2u:%2u%n", &days, &hours, &minutes, &seconds) ||
                                    reads("%6u:%2u:%2u%n", &hours, &minutes, &seconds) ||
                                    reads("%2u:%2u%n", &minutes, &seconds));
  const double total = ((days * 24.0 + hours) * 60 + minutes) * 60 + seconds;
  if (!is_read || minutes > 59 || seconds > 59 || total == 0) {
    throw input_error({.key = "--walltime"}, "\"" + text + "\" is not a length of time above zero",
                      "write it as H:MM:SS, such as 1:30:00");
  }
  return total;
}

ExitCode run_case(const Invocation& call) {
  if (call.has("--overwrite") && call.has("--restart")) {
    throw input_error({.key = "--restart"}, "it continues the earlier run, which --overwrite would remove",
                      "give one of the two");
  }
  if (call.text("--output") == "") {
    throw input_error({.key = "--output"}, "the folder's name is empty",
                      "name a folder, or leave the option out");
  }
  RunOptions options{.folder = call.text("--output").value_or(""),
                     .max_steps = call.integer("--max-steps", 0, std::numeric_limits<Int>::max() / 2),
                     .quiet = call.has("--quiet"),
                     .stop_on_signals = true};
  if (call.has("--overwrite")) options.earlier = EarlierRun::overwrite;
  if (call.has("--restart")) options.earlier = EarlierRun::restart;
  if (const auto walltime = call.text("--walltime")) options.walltime = walltime_seconds(*walltime);
  return run(call.case_source(), options, call.ranks().handle());
}

}  // namespace

Command run_command() {
  return {"run",
          "Solve a case and write its results",
          {{"--output", "DIR", "The folder for the results (default: <case name>.out)"},
           {"--overwrite", "", "Replace an earlier run in that folder; other files stay"},
           {"--restart", "", "Go on from the folder's latest checkpoint"},
           {"--max-steps", "N", "Stop with a checkpoint after N more steps (exit 75)"},
           {"--walltime", "H:MM:SS", "Stop with a checkpoint before that time is up (exit 75)"},
           {"--quiet", "", "Print only warnings and errors"}},
          true,
          run_case};
}

}  // namespace halopde::cli
