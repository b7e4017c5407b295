// Four doubles, for the *.simd.cpp files. The width is the same on every target, so sums are
// formed in one order and real results agree to the last bit.
#pragma once

#include "support/vector.hpp"

namespace rca {
namespace {

constexpr size_t kPack = 4;
typedef double Pack __attribute__((vector_size(kPack * sizeof(double))));

inline Pack load_pack(const double* from) {
  Pack pack;
  __builtin_memcpy(&pack, from, sizeof pack);
  return pack;
}

inline Pack load_pack(const float* from) {
#ifdef __AVX__
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
  return Pack{from[0], from[1], from[2], from[3]};
#endif
}

inline void store_pack(double* to, Pack pack) { __builtin_memcpy(to, &pack, sizeof pack); }

inline Pack pack_of(double value) { return Pack{value, value, value, value}; }

inline double total(Pack pack) { return (pack[0] + pack[2]) + (pack[1] + pack[3]); }

// Whether a comparison of packs holds in some lane.
template <class Mask>
inline bool any(Mask mask) {
#ifdef __AVX__
  return _mm256_movemask_pd((__m256d)mask) != 0;
#else
  return (mask[0] | mask[1] | mask[2] | mask[3]) != 0;
#endif
}

// mask ? yes : no. Where a pack takes two registers, GCC would branch on each lane for that.
template <class Mask>
inline Pack choose(Mask mask, Pack yes, Pack no) {
#ifdef __AVX__
  return mask ? yes : no;
#else
  return (Pack)((mask & (Mask)yes) | (~mask & (Mask)no));
#endif
}

inline Pack root(Pack pack) {
#ifdef __AVX__
  return _mm256_sqrt_pd(pack);
#else
  for (size_t lane = 0; lane < kPack; ++lane) pack[lane] = __builtin_sqrt(pack[lane]);
  return pack;
#endif
}

}  // namespace
}  // namespace rca
