// A command of the program, described as data: the parser, --help, the man page and the shell completion
// are all made from these.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace halopde::cli {

struct Option {
  /// "--output", or "CASE" for a positional argument.
  std::string name;
  /// What its value is called: "DIR". Empty for a flag and for a positional argument.
  std::string value;
  std::string help;
  bool required = false;
  bool repeatable = false;
};

/// What the user typed for one command. Accessors refuse a malformed value with an input error.
class Invocation {
 public:
  Invocation(std::map<std::string, Names> given, Names petsc_words, Communicator ranks);

  const Communicator& ranks() const { return ranks_; }
  bool has(const std::string& option) const { return given_.contains(option); }
  std::optional<std::string> text(const std::string& option) const;
  /// Every value of a repeatable option.
  Names texts(const std::string& option) const;
  std::optional<Int> integer(const std::string& option, Int least, Int most) const;
  /// CASE, with --set and the words after "--". Collective.
  Case case_source() const;
  /// Rank 0 writes to standard output.
  void print(const std::string& text) const;

 private:
  std::map<std::string, Names> given_;
  Names petsc_words_;
  Communicator ranks_;
};

struct Command {
  std::string name;
  std::string summary;
  /// Beside CASE, --set and "-- PETSC_OPTIONS", which a command has if it `reads_case`.
  std::vector<Option> options;
  bool reads_case = false;
  std::function<ExitCode(const Invocation&)> run;
};

/// Every command, in the order of --help.
std::vector<Command> commands();

// Each is defined in commands/.
Command run_command();
Command report_command();
Command check_command();
Command verify_command();
Command analyze_command();
Command stencil_command();
Command scale_command();
Command example_command();
Command jobscripts_command();
Command manual_command();

}  // namespace halopde::cli
