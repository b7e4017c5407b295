#include "enumerate/lane_kernels.hpp"

#include <type_traits>

#include "support/vector.hpp"

namespace rca {
namespace {

// Partial sums may wrap around; the plan guarantees that the final one fits.
template <class Lane>
using Sum = Vector<std::make_unsigned_t<Lane>>;

// Adds `count` columns to the sums of kPatterns patterns, which lie kStride apart in the batch.
template <size_t kPatterns, size_t kStride, class Lane>
[[gnu::always_inline]] inline void add_columns(size_t count, const Lane*& table,
                                               const uint32_t*& pivots,
                                               Sum<Lane> (*sums)[kBlockVectors]) {
#pragma GCC unroll 2
  for (; count > 0; --count, table += kBlockVectors * kLanes<Lane>, pivots += kBatch)
    for (size_t p = 0; p < kPatterns; ++p) {
      const auto floor = (Vector<Lane>)broadcast(pivots[p * kStride]);
      for (size_t v = 0; v < kBlockVectors; ++v)
        sums[p][v] += (Sum<Lane>)larger(load(table + v * kLanes<Lane>), floor);
    }
}

template <class Lane>
void score(const Lane* table, size_t lanes, const size_t (&columns)[kBatch],
           const uint32_t* all_pivots, Lane* scores) {
  for (size_t first = 0; first < lanes; first += kBlockVectors * kLanes<Lane>) {
    Sum<Lane> by_bit0[2][kBlockVectors], by_bit1[2][kBlockVectors] = {};
    for (size_t v = 0; v < kBlockVectors; ++v, table += kLanes<Lane>)
      by_bit0[0][v] = (Sum<Lane>)load(table);
    const uint32_t* pivots = all_pivots + kBatch;
    add_columns<1, 0>(columns[0], table, pivots, by_bit0);
    for (size_t v = 0; v < kBlockVectors; ++v) by_bit0[1][v] = by_bit0[0][v];
    add_columns<2, 1>(columns[1], table, pivots, by_bit0);
    add_columns<2, 2>(columns[2], table, pivots, by_bit1);
    Sum<Lane> sums[kBatch][kBlockVectors];
    for (size_t p = 0; p < kBatch; ++p)
      for (size_t v = 0; v < kBlockVectors; ++v)
        sums[p][v] = by_bit0[p % 2][v] + by_bit1[p / 2][v] + (Sum<Lane>)broadcast(all_pivots[p]);
    add_columns<4, 1>(columns[3], table, pivots, sums);
    for (size_t p = 0; p < kBatch; ++p)
      for (size_t v = 0; v < kBlockVectors; ++v)
        store(scores + p * lanes + first + v * kLanes<Lane>, (Vector<Lane>)sums[p][v]);
  }
}

template <class Lane>
ScoreRange range(const Lane* scores, size_t count) {
  Lane low = scores[0], high = scores[0];
  for (size_t i = 0; i < count; ++i) {
    low = smaller(low, scores[i]);
    high = larger(high, scores[i]);
  }
  return {low, high};
}

template <class Lane>
int32_t highest(const Lane* scores, size_t lanes) {
  Vector<Lane> high[kBlockVectors];
  for (Vector<Lane>& part : high) part = load(scores);
  for (size_t i = 0; i < lanes; i += kBlockVectors * kLanes<Lane>)
    for (size_t v = 0; v < kBlockVectors; ++v)
      high[v] = larger(high[v], load(scores + i + v * kLanes<Lane>));
  return range(reinterpret_cast<const Lane*>(high), kBlockVectors * kLanes<Lane>).high;
}

void tally(const int8_t* scores, size_t count, ScoreRange range, uint64_t* counts) {
  for (int32_t value = range.high; value >= range.low; value -= kTallyStride) {
    Vector<int8_t> wanted[kTallyStride];
    Vector<uint8_t> hits[kTallyStride] = {};
    for (size_t k = 0; k < kTallyStride; ++k) wanted[k] = broadcast(static_cast<int8_t>(value - k));
    for (size_t i = 0; i < count; i += kVectorBytes) {
      const Vector<int8_t> seen = load(scores + i);
      for (size_t k = 0; k < kTallyStride; ++k) hits[k] -= (Vector<uint8_t>)(seen == wanted[k]);
    }
    // Four 16-bit counts share one horizontal sum.
    Vector<uint64_t> packed{};
    for (size_t k = 0; k < kTallyStride; ++k) packed |= byte_sums(hits[k]) << 16 * k;
    uint64_t total = 0;
    for (size_t lane = 0; lane < kLanes<uint64_t>; ++lane) total += packed[lane];
    for (size_t k = 0; k < kTallyStride; ++k) *counts++ += total >> 16 * k & 0xffff;
  }
}

constexpr LaneKernels kKernels{kVectorBytes,
                               {score<int8_t>, range<int8_t>, highest<int8_t>},
                               {score<int16_t>, range<int16_t>, highest<int16_t>},
                               {score<int32_t>, range<int32_t>, highest<int32_t>},
                               tally};

}  // namespace

template <>
const LaneKernels& kernels_for<LaneKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
