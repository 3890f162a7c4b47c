// The operations on files that the standard library lacks. All are rank-local, and throw a write error.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string_view>

#include "core/error.hpp"

namespace halopde {

/// An open file, which child processes do not inherit.
class Descriptor {
 public:
  /// Makes the error for a failed system call on a path.
  using Complaint = std::function<Error(std::string_view path, std::string_view cause)>;

  /// `flags` are those of open(2).
  Descriptor(std::filesystem::path path, int flags, Complaint complaint = write_error);
  ~Descriptor();
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int number() const { return number_; }
  /// The error for the latest system call.
  Error failure() const;

  std::int64_t size() const;
  void resize(std::int64_t bytes) const;
  /// Gives back what was reserved past the end.
  void release_spare_room() const { resize(size()); }
  /// Adds all of the bytes to the end, or none.
  void append(std::string_view bytes) const;
  /// Returns once the disk has it.
  void flush() const;

 private:
  std::filesystem::path path_;
  Complaint complaint_;
  int number_;
};

/// Sets aside room on the disk for that many bytes of a file, whose size stays as it is.
void reserve_room(const std::filesystem::path& path, double bytes);
/// With its parents. It may exist.
void make_folder(const std::filesystem::path& path);
/// It may be absent.
void remove_file(const std::filesystem::path& path);

}  // namespace halopde
