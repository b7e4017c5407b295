#include "enumerate/lanes/lane_kernels.hpp"

#include <type_traits>

#include "enumerate/lanes/lane_bits.hpp"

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

template <class Lane>
size_t list_above(const Lane* scores, size_t lanes, int32_t cutoff, uint16_t* listed) {
  constexpr size_t kStep = kLanes<int32_t>, kChunk = kStep < 8 ? 8 : kStep;
  uint16_t* end = listed;
  for (size_t first = 0; first < lanes; first += kChunk) {
    uint32_t passed = 0;
    for (size_t part = 0; part < kChunk; part += kStep) {
      Vector<int32_t> wide;
      for (size_t lane = 0; lane < kStep; ++lane) wide[lane] = scores[first + part + lane];
      passed |= lanes_above(wide, cutoff) << part;
    }
    for (size_t low = 0; low < kChunk; low += 8)
      end = kBitPlaces.append(passed >> low, first + low, end);
  }
  return end - listed;
}

LaneNorm best_exact(HalfSums halves, const int64_t* high, const uint16_t* listed, size_t count) {
  LaneNorm best{-1, 0};
  for (size_t k = 0; k < count; ++k) {
    const size_t lane = listed[k], upper_half = lane >> halves.split;
    const int64_t* const upper = halves.upper + upper_half * halves.length;
    const int64_t* const lower =
        halves.lower + (lane - (upper_half << halves.split)) * halves.length;
    Vector<int64_t> sizes{};
#pragma GCC unroll 2
    for (size_t j = 0; j < halves.length; j += kLanes<int64_t>) {
      const Vector<int64_t> sum = load(high + j) + load(upper + j) + load(lower + j);
      const auto negative = (Vector<int64_t>)(sum < 0);
      sizes += (sum ^ negative) - negative;
    }
    int64_t norm = 0;
    for (size_t part = 0; part < kLanes<int64_t>; ++part) norm += sizes[part];
    if (norm > best.norm) best = {norm, lane};
  }
  return best;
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
    for (size_t k = 0; k < kTallyStride; ++k) counts[k] += total >> 16 * k & 0xffff;
    counts += kTallyStride;
  }
}

template <class Lane>
constexpr LaneFunctions<Lane> kFunctions{score<Lane>, range<Lane>, highest<Lane>, list_above<Lane>};

constexpr LaneKernels kKernels{
    kVectorBytes, kFunctions<int8_t>, kFunctions<int16_t>, kFunctions<int32_t>, tally, best_exact};

}  // namespace

template <>
const LaneKernels& kernels_for<LaneKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
