// Chooses, at run time, among the builds of the *.simd.cpp files.
#pragma once

namespace rca {

enum class Target { baseline, avx2, avx512, neon };

Target active_target();

// Each *.simd.cpp file defines this for its own table of functions.
template <class Kernels, Target>
const Kernels& kernels_for();

template <class Kernels>
const Kernels& active_kernels() {
  switch (active_target()) {
#ifdef ROBUSTCA_HAS_AVX2
    case Target::avx2:
      return kernels_for<Kernels, Target::avx2>();
#endif
#ifdef ROBUSTCA_HAS_AVX512
    case Target::avx512:
      return kernels_for<Kernels, Target::avx512>();
#endif
#ifdef ROBUSTCA_HAS_NEON
    case Target::neon:
      return kernels_for<Kernels, Target::neon>();
#endif
    default:
      return kernels_for<Kernels, Target::baseline>();
  }
}

}  // namespace rca
