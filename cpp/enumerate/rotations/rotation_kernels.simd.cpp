#include "enumerate/rotations/rotation_kernels.hpp"

#include <type_traits>

#include "enumerate/lanes/lane_bits.hpp"
#include "enumerate/lanes/norm_lanes.hpp"

namespace rca {
namespace {

// Adds to each total the absolute differences of its run of eight bytes.
inline Vector<uint64_t> add_distances(Vector<uint64_t> totals, Vector<uint8_t> a,
                                      Vector<uint8_t> b) {
#if defined(__AVX512BW__) && ROBUSTCA_VECTOR_BYTES == 64
  return totals + (Vector<uint64_t>)_mm512_sad_epu8((__m512i)a, (__m512i)b);
#elif defined(__AVX2__) && ROBUSTCA_VECTOR_BYTES == 32
  return totals + (Vector<uint64_t>)_mm256_sad_epu8((__m256i)a, (__m256i)b);
#elif defined(__SSE2__) && ROBUSTCA_VECTOR_BYTES == 16
  return totals + (Vector<uint64_t>)_mm_sad_epu8((__m128i)a, (__m128i)b);
#elif defined(__aarch64__) && ROBUSTCA_VECTOR_BYTES == 16
  const uint8x16_t distances = vabdq_u8((uint8x16_t)a, (uint8x16_t)b);
  return (Vector<uint64_t>)vpadalq_u32((uint64x2_t)totals, vpaddlq_u16(vpaddlq_u8(distances)));
#else
  return totals + byte_sums(larger(a, b) - smaller(a, b));
#endif
}

// Gives each size the sign of its model. Where the model is zero, the size must be zero too.
template <class V>
inline V with_sign_of(V model, V sizes) {
#if defined(__AVX2__) && ROBUSTCA_VECTOR_BYTES == 32
  if constexpr (sizeof(model[0]) == 2) return (V)_mm256_sign_epi16((__m256i)sizes, (__m256i)model);
#endif
  return model < 0 ? -sizes : sizes;
}

// Writes sum = parent + step, and the same in bytes. Returns the norms of both. Bytes are rounded
// towards zero, so the difference of the norms is all that they leave out.
template <class Lane>
inline Totals form(const Lane* parent, const Lane* step, size_t length, int shift, Lane* sum,
                   uint8_t* bytes) {
  using Words = Vector<std::make_unsigned_t<Lane>>;
  constexpr size_t kParts = sizeof(Lane);
  const size_t part_length = length / kParts;
  Vector<int32_t> norm{}, byte_norm{};
  for (size_t j = 0; j < part_length; j += kLanes<Lane>) {
    Vector<Lane> byte_sizes{};
    auto packed = (Words)broadcast<uint8_t>(kByteZero);
    for (size_t part = 0; part < kParts; ++part) {
      const size_t place = part * part_length + j;
      const Vector<Lane> here = load(parent + place) + load(step + place), size = magnitude(here);
      store(sum + place, here);
      const Vector<Lane> byte_size = smaller(size >> shift, broadcast<Lane>(kByteLimit));
      norm += widened(size);
      byte_sizes += byte_size;
      packed += (Words)with_sign_of(here, byte_size) << 8 * part;
    }
    byte_norm += widened(byte_sizes);
    store(bytes + j * kParts, (Vector<uint8_t>)packed);
  }
  return totals(norm, byte_norm);
}

// Returns how many nodes live.
template <class Lane>
size_t form_batch(const Expansion batch, const NodeCode* nodes, size_t count) {
  const size_t length = batch.length;
  size_t n_living = 0;
  for (size_t k = 0; k < count; ++k) {
    const Lane* parent =
        static_cast<const Lane*>(batch.parent_sums) + nodes[k] / kPatterns * length;
    const Lane* step = static_cast<const Lane*>(batch.pattern_sums) + nodes[k] % kPatterns * length;
    Lane* const sum = static_cast<Lane*>(batch.sums) + k * length;
    uint8_t* const bytes = batch.bytes + k * length;
    // Each node is listed, and kept by counting it: a jump would be unpredictable.
    batch.living[n_living] = k;
    if constexpr (sizeof(Lane) == 1) {
      // The screen was exact, so every node lives.
      for (size_t j = 0; j < length; j += kVectorBytes) {
        const Vector<Lane> here = load(parent + j) + load(step + j);
        store(sum + j, here);
        store(bytes + j, (Vector<uint8_t>)here ^ kByteZero);
      }
      batch.cutoffs[k] = batch.next_need - 1;
      ++n_living;
    } else {
      const int shift = batch.next.shift;
      const auto [norm, byte_norm] = form(parent, step, length, shift, sum, bytes);
      batch.cutoffs[k] = ((batch.next_need - norm - 1) >> shift) + byte_norm;
      n_living += norm >= batch.need;
    }
  }
  return n_living;
}

// Lists the children of some living nodes, which share their loads of the block.
template <size_t kNodes>
inline NodeCode* screen(const Expansion& batch, const uint16_t* living, NodeCode* end) {
  constexpr size_t kVectors = kPatterns / kLanes<uint64_t>;
  Vector<uint64_t> scores[kNodes][kVectors];
  for (size_t k = 0; k < kNodes; ++k)
    for (size_t v = 0; v < kVectors; ++v)
      scores[k][v] = load(batch.next.slack + v * kLanes<uint64_t>);
  for (size_t group = 0; group < batch.n_groups; ++group) {
    const uint8_t* const block = batch.next.bytes + group * kPatterns * kGroupColumns;
    for (size_t k = 0; k < kNodes; ++k) {
      uint64_t columns;
      __builtin_memcpy(&columns, batch.bytes + living[k] * batch.length + group * kGroupColumns,
                       sizeof columns);
      for (size_t v = 0; v < kVectors; ++v)
        scores[k][v] = add_distances(scores[k][v], (Vector<uint8_t>)broadcast(columns),
                                     load(block + v * kVectorBytes));
    }
  }
  for (size_t k = 0; k < kNodes; ++k) {
    const NodeCode first = living[k] * kPatterns;
    const int32_t cutoff = batch.cutoffs[living[k]];
    uint32_t passed = 0;
    for (size_t v = 0; v < kVectors / 2; ++v) {
      const auto both = (Vector<int32_t>)(scores[k][v] | scores[k][v + kVectors / 2] << 32);
      passed |= lanes_above(both, cutoff) << v * kLanes<int32_t>;
      if (batch.margins) store(batch.margins + first + v * kLanes<int32_t>, both - cutoff);
    }
    passed &= batch.next.patterns;
    for (size_t low = 0; low < kPatterns; low += 8)
      end = kBitPlaces.append(passed >> low, first + low, end);
  }
  return end;
}

template <class Lane>
ExpansionCounts expand(const Expansion& shared, const NodeCode* nodes, size_t count) {
  // Stores of bytes cannot change a copy, so its fields stay in registers.
  const Expansion batch = shared;
  // As many as have room for their scores in registers.
  constexpr size_t kTogether = kVectorBytes == 32 ? 3 : kVectorBytes / 16;
  const size_t n_living = form_batch<Lane>(batch, nodes, count);
  NodeCode* end = batch.children;
  size_t k = 0;
  for (; k + kTogether <= n_living; k += kTogether)
    end = screen<kTogether>(batch, batch.living + k, end);
  for (; k < n_living; ++k) end = screen<1>(batch, batch.living + k, end);
  return {n_living, static_cast<size_t>(end - batch.children)};
}

constexpr RotationKernels kKernels{kVectorBytes, expand<int8_t>, expand<int16_t>, expand<int32_t>};

}  // namespace

template <>
const RotationKernels& kernels_for<RotationKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
