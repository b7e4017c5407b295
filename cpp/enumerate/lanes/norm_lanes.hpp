// Helpers with which the *.simd.cpp files compute 1-norms: take absolute values, widen them so that
// their sum cannot overflow, and add up the lanes. The rules of support/vector.hpp apply.
#pragma once

#include "support/vector.hpp"

namespace rca {
namespace {

template <class V>
inline V magnitude(V v) {
  return v < 0 ? -v : v;
}

inline Vector<int32_t> widened(Vector<int16_t> sizes) {
#if defined(__AVX512BW__) && ROBUSTCA_VECTOR_BYTES == 64
  return (Vector<int32_t>)_mm512_madd_epi16((__m512i)sizes, _mm512_set1_epi16(1));
#elif defined(__AVX2__) && ROBUSTCA_VECTOR_BYTES == 32
  return (Vector<int32_t>)_mm256_madd_epi16((__m256i)sizes, _mm256_set1_epi16(1));
#elif defined(__SSE2__) && ROBUSTCA_VECTOR_BYTES == 16
  return (Vector<int32_t>)_mm_madd_epi16((__m128i)sizes, _mm_set1_epi16(1));
#else
  return ((Vector<int32_t>)sizes & 0xffff) + ((Vector<int32_t>)sizes >> 16);
#endif
}

inline Vector<int32_t> widened(Vector<int32_t> sizes) { return sizes; }
inline Vector<int64_t> widened(Vector<int64_t> sizes) { return sizes; }

struct Totals {
  int64_t first, second;
};

inline Totals totals(Vector<int64_t> first, Vector<int64_t> second) {
  Totals sums{0, 0};
  for (size_t lane = 0; lane < kLanes<int64_t>; ++lane) {
    sums.first += first[lane];
    sums.second += second[lane];
  }
  return sums;
}

// Both totals are below 2^31, so they can share one horizontal sum.
inline Totals totals(Vector<int32_t> first, Vector<int32_t> second) {
  const auto low = (Vector<uint64_t>)first, high = (Vector<uint64_t>)second;
  const auto both = (low + (low << 32)) >> 32 | ((high + (high << 32)) & ~uint64_t{UINT32_MAX});
  uint64_t sum = 0;
  for (size_t lane = 0; lane < kLanes<uint64_t>; ++lane) sum += both[lane];
  return {static_cast<int64_t>(sum & UINT32_MAX), static_cast<int64_t>(sum >> 32)};
}

}  // namespace
}  // namespace rca
