// Vector types for the *.simd.cpp files, which are compiled once per target.
// Those files keep everything in an unnamed namespace and call no inline library function:
// the linker would keep one copy of it, perhaps the one this CPU cannot run.
#pragma once

#include <cstddef>
#include <cstdint>

#include "support/dispatch.hpp"

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace rca {
namespace {

constexpr Target kTarget = Target::ROBUSTCA_TARGET;
constexpr size_t kVectorBytes = ROBUSTCA_VECTOR_BYTES;

template <class T>
struct VectorOf {
  typedef T type __attribute__((vector_size(kVectorBytes)));
};

template <class T>
using Vector = typename VectorOf<T>::type;

template <class T>
constexpr size_t kLanes = kVectorBytes / sizeof(T);

template <class T>
inline Vector<T> load(const T* from) {
  Vector<T> vector;
  __builtin_memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class T>
inline void store(T* to, Vector<T> vector) {
  __builtin_memcpy(to, &vector, sizeof vector);
}

template <class T>
inline Vector<T> broadcast(T value) {
  return value - Vector<T>{};
}

template <class V>
inline V larger(V a, V b) {
  return a > b ? a : b;
}

template <class V>
inline V smaller(V a, V b) {
  return a < b ? a : b;
}

inline Vector<double> roots(Vector<double> squares) {
#if defined(__AVX512F__) && ROBUSTCA_VECTOR_BYTES == 64
  return _mm512_maskz_sqrt_pd(0xff, squares);
#elif defined(__AVX__) && ROBUSTCA_VECTOR_BYTES == 32
  return _mm256_sqrt_pd(squares);
#elif defined(__SSE2__) && ROBUSTCA_VECTOR_BYTES == 16
  return _mm_sqrt_pd(squares);
#else
  for (size_t lane = 0; lane < kLanes<double>; ++lane)
    squares[lane] = __builtin_sqrt(squares[lane]);
  return squares;
#endif
}

// The sum of each run of eight bytes.
inline Vector<uint64_t> byte_sums(Vector<uint8_t> bytes) {
#if defined(__AVX512BW__) && ROBUSTCA_VECTOR_BYTES == 64
  return (Vector<uint64_t>)_mm512_sad_epu8((__m512i)bytes, __m512i{});
#elif defined(__AVX2__) && ROBUSTCA_VECTOR_BYTES == 32
  return (Vector<uint64_t>)_mm256_sad_epu8((__m256i)bytes, __m256i{});
#elif defined(__SSE2__) && ROBUSTCA_VECTOR_BYTES == 16
  return (Vector<uint64_t>)_mm_sad_epu8((__m128i)bytes, __m128i{});
#else
  constexpr uint64_t kEvenBytes = 0x00ff00ff00ff00ff;
  const auto words = (Vector<uint64_t>)bytes;
  return ((words & kEvenBytes) + (words >> 8 & kEvenBytes)) * 0x0001000100010001 >> 48;
#endif
}

}  // namespace
}  // namespace rca
