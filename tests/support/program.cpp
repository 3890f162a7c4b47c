#include "support/program.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <stdexcept>

#include "support/solved.hpp"

namespace halopde::testing {
namespace {

// MPI_Init leaves variables that would make a child believe it belongs to this job.
std::vector<char*> environment_for_a_new_job() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    bool is_of_this_job = false;
    for (const char* prefix : {"PMIX_", "OPAL_", "OMPI_MCA_ess=", "OMPI_MCA_pmix=", "OMPI_MCA_orte_",
                               "OMPI_COMM_", "OMPI_APP_", "OMPI_NUM_", "OMPI_UNIVERSE_", "ORTE_"}) {
      is_of_this_job = is_of_this_job || variable.starts_with(prefix);
    }
    if (!is_of_this_job) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

}  // namespace

std::filesystem::path source_folder() { return HALOPDE_SOURCE_DIR; }
std::filesystem::path program_path() { return HALOPDE_PROGRAM; }

std::string file_text(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

Finished run_command(const std::vector<std::string>& words, const std::filesystem::path& folder) {
  const ScratchFolder streams;
  const std::filesystem::path out = streams.path() / "out";
  const std::filesystem::path err = streams.path() / "err";
  std::vector<std::string> copies = words;
  std::vector<char*> arguments;
  for (std::string& word : copies) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  pid_t child = 0;
  const int refused = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(),
                                   environment_for_a_new_job().data());
  posix_spawn_file_actions_destroy(&actions);
  if (refused != 0) throw std::runtime_error("cannot start " + words[0]);
  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), file_text(out), file_text(err)};
}

Finished run_program(const std::vector<std::string>& arguments, const std::filesystem::path& folder,
                     int ranks) {
  std::vector<std::string> words;
  if (ranks > 1) words = {"mpirun", "-n", std::to_string(ranks)};
  words.push_back(program_path().string());
  words.insert(words.end(), arguments.begin(), arguments.end());
  return run_command(words, folder);
}

}  // namespace halopde::testing
