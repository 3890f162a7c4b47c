// Large arrays: zeroed, aligned to cache lines, and on huge pages where the system has them.
#pragma once

#include <cstddef>
#include <memory>

namespace halopde {

inline constexpr std::size_t cache_line_bytes = 64;

namespace detail {

struct Release {
  void* block = nullptr;
  std::size_t mapped_bytes = 0;
  void operator()(void* data) const;
};
std::unique_ptr<void, Release> allocate_zeroed(std::size_t bytes);

}  // namespace detail

template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size) : memory_(detail::allocate_zeroed(size * sizeof(T))), size_(size) {}

  std::size_t size() const { return size_; }
  T* data() { return static_cast<T*>(memory_.get()); }
  const T* data() const { return static_cast<const T*>(memory_.get()); }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }

 private:
  std::unique_ptr<void, detail::Release> memory_{nullptr, detail::Release{}};
  std::size_t size_ = 0;
};

}  // namespace halopde
