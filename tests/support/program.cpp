#include "support/program.hpp"

#include <fcntl.h>

#include <stdexcept>

#include "core/descriptor.hpp"
#include "core/process.hpp"
#include "core/whole_file.hpp"
#include "support/solved.hpp"

namespace halopde::testing {

std::filesystem::path source_folder() { return HALOPDE_SOURCE_DIR; }
std::filesystem::path program_path() { return HALOPDE_PROGRAM; }

std::string file_text(const std::filesystem::path& path) {
  const std::optional<std::string> text = text_of_file(path);
  if (!text) throw std::runtime_error("cannot read " + path.string());
  return *text;
}

Finished run_command(const std::vector<std::string>& words, const std::filesystem::path& folder) {
  const ScratchFolder streams;
  const Descriptor out(streams.path() / "out", O_WRONLY | O_CREAT);
  const Descriptor err(streams.path() / "err", O_WRONLY | O_CREAT);
  const int code =
      ChildProcess({.words = words, .folder = folder, .output = out.number(), .errors = err.number()}).wait();
  return {code, file_text(streams.path() / "out"), file_text(streams.path() / "err")};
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
