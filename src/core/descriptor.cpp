// Files through POSIX, whose errors name their cause.
#include "core/descriptor.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace halopde {

Descriptor::Descriptor(std::filesystem::path path, int flags, Complaint complaint)
    : path_(std::move(path)),
      complaint_(std::move(complaint)),
      number_(open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (number_ < 0) throw failure();
}

Descriptor::~Descriptor() { close(number_); }

Error Descriptor::failure() const { return complaint_(path_.string(), std::strerror(errno)); }

std::int64_t Descriptor::size() const {
  const off_t end = lseek(number_, 0, SEEK_END);
  if (end < 0) throw failure();
  return end;
}

void Descriptor::resize(std::int64_t bytes) const {
  if (ftruncate(number_, bytes) != 0) throw failure();
}

void Descriptor::append(std::string_view bytes) const {
  const std::int64_t before = size();
  while (!bytes.empty()) {
    const ssize_t written = write(number_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) {
      const Error error = failure();
      resize(before);
      throw Error(error);
    }
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void Descriptor::flush() const {
  if (fdatasync(number_) != 0 && errno != EINVAL) throw failure();
}

void reserve_room(const std::filesystem::path& path, double bytes) {
  const Descriptor file(path, O_WRONLY | O_CREAT);
#ifdef __linux__
  if (fallocate(file.number(), FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(bytes)) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) throw file.failure();
#endif
  std::error_code unknown;
  const auto space = std::filesystem::space(path, unknown);
  if (!unknown && space.capacity > 0 && static_cast<double>(space.available) < bytes) {
    throw write_error(path.string(), std::strerror(ENOSPC));
  }
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw write_error(path.string(), error.message());
}

void remove_file(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::remove(path, error);
  if (error && error != std::errc::not_a_directory) throw write_error(path.string(), error.message());
}

}  // namespace halopde
