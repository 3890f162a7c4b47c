// Starts and ends a private Xvfb.
#include "insitu/display.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/random.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "core/error.hpp"

namespace halopde::insitu {
namespace {

/// Batch jobs inherit a DISPLAY that leads nowhere, so the name alone proves nothing.
bool display_answers() {
  const char* name = std::getenv("DISPLAY");
  void* xlib = name && *name ? dlopen("libX11.so.6", RTLD_LAZY) : nullptr;
  if (!xlib) return false;
  void* connection = reinterpret_cast<void* (*)(const char*)>(dlsym(xlib, "XOpenDisplay"))(name);
  if (connection) reinterpret_cast<int (*)(void*)>(dlsym(xlib, "XCloseDisplay"))(connection);
  return connection != nullptr;
}

/// A file that only its owner can read, with a random key for any display: it keeps other users out.
std::string write_authority_file() {
  using namespace std::string_literals;
  std::array<char, 16> key{};
  if (getrandom(key.data(), key.size(), 0) != static_cast<ssize_t>(key.size())) return {};
  // The wildcard family; then address, display number, protocol and key, each after its 16-bit length.
  const std::string entry = "\xff\xff\0\0\0\0\0\x12MIT-MAGIC-COOKIE-1\0\x10"s.append(key.data(), key.size());
  std::error_code no_folder;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(no_folder);
  std::string path = (no_folder ? "/tmp" : folder) / "halopde-display-XXXXXX";
  const int file = mkstemp(path.data());
  if (file < 0) return {};
  const bool written = write(file, entry.data(), entry.size()) == static_cast<ssize_t>(entry.size());
  close(file);
  if (!written) unlink(path.c_str());
  return written ? path : std::string();
}

/// The server is deaf to the signals that ask a whole job for a checkpoint: a rank whose X server goes away
/// is ended by Xlib. Without -noreset it restarts whenever its last client leaves. Its one socket is
/// abstract.
ProcessSpec xvfb(const std::string& name, const std::string& authority_file, int output) {
  return {.words = {"Xvfb", name, "-displayfd", "1", "-auth", authority_file, "-screen", "0", "1920x1200x24",
                    "-noreset", "-nolisten", "tcp", "-nolisten", "unix"},
          .output = output,
          .blocked_signals = {SIGINT, SIGTERM, SIGUSR1, SIGHUP},
          .ending_signal = SIGKILL};
}

}  // namespace

bool can_have_display() {
  const char* search_path = std::getenv("PATH");
  std::istringstream folders(search_path ? search_path : "/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (access((std::filesystem::path(folder) / "Xvfb").c_str(), X_OK) == 0) return true;
  }
  return display_answers();
}

Display::Display(const Communicator& ranks) {
  const Communicator node = ranks.on_this_node();
  bool lacking = node.any(!display_answers());
  if (lacking) {
    const std::string name = node.broadcast(node.is_root() ? start_server() : std::string());
    setenv("DISPLAY", name.c_str(), 1);
    setenv("XAUTHORITY", node.broadcast(authority_file_).c_str(), 1);
    lacking = name.empty();
  }
  if (ranks.any(lacking)) unsetenv("DISPLAY");
}

Display::~Display() {
  server_.reset();
  if (!authority_file_.empty()) unlink(authority_file_.c_str());
}

/// Low numbers are left alone: desktops take them, and every MPI job on the node probes them through hwloc.
std::string Display::start_server() {
  constexpr int attempts = 5;
  authority_file_ = write_authority_file();
  for (int attempt = 0; attempt < attempts && !authority_file_.empty(); ++attempt) {
    const std::string name = ":" + std::to_string(1000 + (getpid() + 997 * attempt) % 30'000);
    if (try_server(name)) return name;
    server_.reset();
  }
  return {};
}

bool Display::try_server(const std::string& name) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return false;
  try {
    server_.emplace(xvfb(name, authority_file_, ends[1]));
  } catch (const Error&) {
    // The pipe then ends at once. Scripts that do not render need no server.
  }
  close(ends[1]);
  // When it is ready, Xvfb writes its number and a line end.
  char letter = 0;
  while (letter != '\n' && TEMP_FAILURE_RETRY(read(ends[0], &letter, 1)) == 1) continue;
  close(ends[0]);
  return letter == '\n';
}

}  // namespace halopde::insitu
