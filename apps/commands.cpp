#include "command.hpp"

namespace halopde::cli {

std::vector<Command> commands() {
  return {run_command(),   check_command(),  verify_command(),  analyze_command(),    stencil_command(),
          scale_command(), report_command(), example_command(), jobscripts_command(), manual_command()};
}

}  // namespace halopde::cli
