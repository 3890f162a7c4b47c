// Compiles a kernel for each instruction set and picks among them at run time.
#pragma once

#include <string_view>

namespace halopde {

enum class SimdPath { baseline, avx2, avx512 };

/// The widest path that this processor has, or the one that the variable HALOPDE_SIMD names.
SimdPath simd_path();
std::string_view name_of(SimdPath path);

namespace detail {

template <class Kernel>
[[gnu::flatten, gnu::noinline]] auto run_baseline(const Kernel& kernel) {
  return kernel();
}

#if defined(__x86_64__)
template <class Kernel>
[[gnu::flatten, gnu::target("avx2,fma,bmi2")]] auto run_avx2(const Kernel& kernel) {
  return kernel();
}

template <class Kernel>
[[gnu::flatten, gnu::target("avx512f,avx512dq,avx512vl,avx512bw,fma,bmi2")]] auto run_avx512(
    const Kernel& kernel) {
  return kernel();
}
#endif

}  // namespace detail

/// Calls `kernel()` with everything that it calls inlined and compiled for simd_path().
///
/// Mark its inner loops `#pragma omp simd`, and read captured values into locals before them. The build
/// forbids fused and reordered arithmetic, so vector bodies, remainders and all paths give the same bits.
template <class Kernel>
auto vectorised(const Kernel& kernel) {
#if defined(HALOPDE_AVX2_ONLY)
  return detail::run_avx2(kernel);
#else
#if defined(__x86_64__)
  if (simd_path() == SimdPath::avx512) return detail::run_avx512(kernel);
  if (simd_path() == SimdPath::avx2) return detail::run_avx2(kernel);
#endif
  return detail::run_baseline(kernel);
#endif
}

/// Treats numbers below 1e-308 as zero while it lives: decaying tails otherwise slow a kernel manyfold.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  unsigned saved_ = 0;
};

}  // namespace halopde
