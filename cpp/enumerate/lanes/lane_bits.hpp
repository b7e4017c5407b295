// Helpers for the *.simd.cpp files that compare the lanes of a vector with a cutoff, and list the
// positions of those above it without branching. The rules of support/vector.hpp apply.
#pragma once

#include "support/vector.hpp"

namespace rca {
namespace {

// A bit for each lane.
inline uint32_t lanes_above(Vector<int32_t> values, int32_t cutoff) {
#if defined(__AVX512F__) && ROBUSTCA_VECTOR_BYTES == 64
  return _mm512_cmpgt_epi32_mask((__m512i)values, _mm512_set1_epi32(cutoff));
#elif defined(__AVX2__) && ROBUSTCA_VECTOR_BYTES == 32
  return _mm256_movemask_ps((__m256)(values > cutoff));
#elif defined(__SSE2__) && ROBUSTCA_VECTOR_BYTES == 16
  return _mm_movemask_ps((__m128)(values > cutoff));
#else
  const Vector<int32_t> above = values > cutoff;
  uint32_t bits = 0;
  for (size_t lane = 0; lane < kLanes<int32_t>; ++lane) bits |= above[lane] & 1 << lane;
  return bits;
#endif
}

// The places of the set bits of each byte, so that listing them takes no branches.
struct BitPlaces {
  typedef uint16_t Codes __attribute__((vector_size(8 * sizeof(uint16_t))));
  alignas(Codes) uint16_t places[256][8] = {};
  uint8_t counts[256] = {};

  constexpr BitPlaces() {
    for (size_t bits = 0; bits < 256; ++bits)
      for (uint16_t place = 0; place < 8; ++place)
        if (bits >> place & 1) {
          places[bits][counts[bits]] = place;
          ++counts[bits];
        }
  }

  uint16_t* append(uint8_t bits, uint16_t first, uint16_t* end) const {
    Codes codes;
    __builtin_memcpy(&codes, places[bits], sizeof codes);
    codes += first;
    __builtin_memcpy(end, &codes, sizeof codes);
    return end + counts[bits];
  }
};

constexpr BitPlaces kBitPlaces;

}  // namespace
}  // namespace rca
