// Child processes through posix_spawn, which is safe beside MPI's threads.
#include "studies/scale/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sched.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <set>

#include "core/descriptor.hpp"
#include "output/folder.hpp"

namespace halopde::scale {
namespace {

Names present_environment() {
  Names variables;
  for (char** variable = environ; *variable != nullptr; ++variable) variables.emplace_back(*variable);
  return variables;
}

/// MPI_Init adds variables that would make a launcher take itself for a rank of this process's job.
const Names environment_at_start = present_environment();

std::vector<char*> c_strings(Names& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

int run_process(const Names& words, const std::filesystem::path& log, const Names& defaults) {
  Names arguments = words;
  Names environment = environment_at_start;
  for (const std::string& setting : defaults) {
    const std::string name = setting.substr(0, setting.find('=') + 1);
    const auto is_it = [&](const std::string& variable) { return variable.starts_with(name); };
    if (std::none_of(environment.begin(), environment.end(), is_it)) environment.push_back(setting);
  }

  const Descriptor output(log, O_WRONLY | O_CREAT | O_TRUNC);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, output.number(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.number(), STDERR_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, words.front().c_str(), &actions, nullptr,
                                   c_strings(arguments).data(), c_strings(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) {
    throw input_error({}, fmt::format("cannot start {}: {}", words.front(), std::strerror(failure)),
                      "put it on the PATH; --launcher names the MPI launcher, and --slurm needs Slurm");
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::string shell_line(const Names& words) {
  std::string line;
  for (const std::string& word : words) {
    line += line.empty() ? "'" : " '";
    for (const char letter : word) line += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
    line += '\'';
  }
  return line;
}

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
    return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
  std::set<std::string> cores;
  for (int thread = 0; thread < CPU_SETSIZE; ++thread) {
    if (!CPU_ISSET(thread, &allowed)) continue;
    const auto siblings = fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", thread);
    cores.insert(text_of_file(siblings).value_or(siblings));
  }
  return static_cast<int>(cores.size());
}

}  // namespace halopde::scale
