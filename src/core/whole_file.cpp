#include "core/whole_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "core/error.hpp"

namespace halopde {
namespace {

class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  bool write_all(std::string_view bytes) const {
    while (number_ >= 0 && !bytes.empty()) {
      const ssize_t written = write(number_, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) return false;
      if (written > 0) bytes.remove_prefix(written);
    }
    return number_ >= 0;
  }
  bool flush() const { return number_ >= 0 && (fdatasync(number_) == 0 || errno == EINVAL); }

 private:
  int number_;
};

[[noreturn]] void give_up_on(const std::filesystem::path& path) {
  const std::string cause = std::strerror(errno);
  unlink(partial_path(path).c_str());
  throw write_error(path.string(), cause);
}

}  // namespace

std::filesystem::path partial_path(const std::filesystem::path& path) { return path.string() + ".partial"; }

void publish(const std::filesystem::path& path) {
  const std::filesystem::path partial = partial_path(path);
  const Descriptor file(partial, O_RDONLY);
  if (!file.flush() || std::rename(partial.c_str(), path.c_str()) != 0) give_up_on(path);
}

void write_whole_file(const std::filesystem::path& path, std::string_view bytes) {
  const Descriptor file(partial_path(path), O_WRONLY | O_CREAT | O_TRUNC);
  if (!file.write_all(bytes)) give_up_on(path);
  publish(path);
}

}  // namespace halopde
