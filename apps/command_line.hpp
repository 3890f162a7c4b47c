// Reads the program's arguments and runs the command that they name.
#pragma once

#include "command.hpp"

namespace halopde::cli {

/// A command's own options, with those that every command that reads a case has.
std::vector<Option> all_options(const Command& command);

/// `words` are the arguments after the program's name. Collective.
ExitCode run_command_line(Names words, const Communicator& ranks);

}  // namespace halopde::cli
