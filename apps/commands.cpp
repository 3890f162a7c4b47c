#include "command.hpp"

namespace halopde::cli {

std::vector<Command> commands() {
  return {
      example_command(),
  };
}

}  // namespace halopde::cli
