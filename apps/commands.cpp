#include "command.hpp"

namespace halopde::cli {

std::vector<Command> commands() {
  return {
      run_command(),
      report_command(),
      example_command(),
  };
}

}  // namespace halopde::cli
