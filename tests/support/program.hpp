// Runs the built program as a user would. For suites that run on one rank and start no MPI job of their own.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace halopde::testing {

std::filesystem::path source_folder();
std::filesystem::path program_path();
std::string file_text(const std::filesystem::path& path);

struct Finished {
  int code = 0;
  std::string out;
  std::string err;
};

/// Runs any command in `folder`, with no shell, free of this process's own MPI variables.
Finished run_command(const std::vector<std::string>& words, const std::filesystem::path& folder);
/// Runs halopde with these arguments, under mpirun if `ranks` is above 1.
Finished run_program(const std::vector<std::string>& arguments, const std::filesystem::path& folder,
                     int ranks = 1);

}  // namespace halopde::testing
