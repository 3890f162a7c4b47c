// The manual against the program: its keys, its cases, its commands and its links.
#include <gmock/gmock.h>

#include <set>
#include <sstream>

#include "support/program.hpp"
#include "support/solved.hpp"

namespace halopde::testing {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> files_in(const std::string& folder, const std::string& extension) {
  std::vector<fs::path> found;
  for (const auto& entry : fs::directory_iterator(source_folder() / folder)) {
    if (entry.path().extension() == extension) found.push_back(entry.path());
  }
  return found;
}

Names between(const std::string& text, const std::string& opening, const std::string& closing) {
  Names found;
  for (std::size_t start = text.find(opening); start != std::string::npos;
       start = text.find(opening, start)) {
    start += opening.size();
    found.push_back(text.substr(start, text.find(closing, start) - start));
  }
  return found;
}

// The program lists a table's keys when it refuses another.
Names keys_accepted(const std::string& text, const std::string& prefix) {
  std::string message;
  try {
    read_case({.text = text, .settings = {prefix + "zzzzzzzz=1"}});
  } catch (const Error& error) {
    message = error.what();
  }
  const std::size_t list = message.find("the choice");
  if (message.find("zzzzzzzz") == std::string::npos || list == std::string::npos) return {};
  Names keys;
  std::istringstream words(message.substr(list));
  std::string word;
  words >> word >> word >> word;
  while (words >> word) {
    if (word != "and") keys.push_back(prefix + word.substr(0, word.find(',')));
  }
  return keys;
}

TEST(Docs, TheReferenceHasEveryKeyAndNoOther) {
  std::set<std::string> accepted;
  for (const fs::path& path : files_in("examples", ".toml")) {
    for (const char* table :
         {"", "grid.", "equation.", "scheme.", "time.", "solver.", "output.", "checkpoint.", "catalyst."}) {
      for (const std::string& key : keys_accepted(file_text(path), table)) accepted.insert(key);
    }
  }
  std::set<std::string> documented;
  for (const std::string& key : between(file_text(source_folder() / "docs/case.md"), "\n| `", "`")) {
    if (key[0] != '"' && key[0] != '{') documented.insert(key);
  }
  EXPECT_THAT(documented, ::testing::ContainerEq(accepted));
}

TEST(Docs, EveryWholeCaseThatTheyShowIsValid) {
  int cases = 0;
  std::vector<fs::path> pages = files_in("docs", ".md");
  pages.push_back(source_folder() / "README.md");
  for (const fs::path& page : pages) {
    for (const std::string& block : between(file_text(page), "```toml\n", "```")) {
      const auto has = [&](const char* word) { return block.find(word) != std::string::npos; };
      if (!has("cells") || !has("type") || !has("boundary") || has("file")) continue;
      EXPECT_NO_THROW(Solution({.text = block, .path = page}, this_rank())) << page;
      ++cases;
    }
  }
  EXPECT_GE(cases, 2);
}

// Blocks marked sh are run; those marked console need a cluster or an installation.
TEST(Docs, TheCommandsOfTheTutorialAndOfTheStudiesWork) {
  for (const char* page : {"docs/tutorial.md", "docs/studies.md"}) {
    const ScratchFolder scratch;
    std::string script = "set -e; PATH=\"$1:$PATH\"\n";
    for (const std::string& block : between(file_text(source_folder() / page), "```sh\n", "```"))
      script += block;
    EXPECT_THAT(script, ::testing::HasSubstr("halopde "));
    const Finished done =
        run_command({"bash", "-c", script, "bash", program_path().parent_path().string()}, scratch.path());
    EXPECT_EQ(done.code, 0) << page << "\n" << done.err;
  }
}

TEST(Docs, EveryLinkLeadsToAFile) {
  std::vector<fs::path> pages = files_in("docs", ".md");
  pages.push_back(source_folder() / "README.md");
  for (const fs::path& page : pages) {
    for (const std::string& link : between(file_text(page), "](", ")")) {
      if (link.starts_with("http") || link.find(' ') != std::string::npos) continue;
      EXPECT_TRUE(fs::exists(page.parent_path() / link.substr(0, link.find('#')))) << page << ": " << link;
    }
  }
}

TEST(Docs, HelpManPageAndCompletionNameTheSameOptions) {
  const ScratchFolder scratch;
  EXPECT_THAT(run_program({"verify", "--help"}, scratch.path()).out, ::testing::HasSubstr("--refine"));
  EXPECT_THAT(run_program({"manual"}, scratch.path()).out, ::testing::HasSubstr("\\-\\-refine"));
  const std::string completion = run_program({"manual", "--completion"}, scratch.path()).out;
  const std::string typing =
      "COMP_WORDS=(halopde verify --re); COMP_CWORD=2; _halopde; echo \"${COMPREPLY[@]}\"";
  EXPECT_EQ(run_command({"bash", "-c", completion + typing}, scratch.path()).out, "--refine\n");
  const Finished typo = run_program({"verify", "case.toml", "--refin", "time"}, scratch.path());
  EXPECT_EQ(typo.code, 2);
  EXPECT_THAT(typo.err, ::testing::HasSubstr("did you mean \"--refine\""));
}

}  // namespace
}  // namespace halopde::testing
