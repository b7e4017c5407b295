// The vector functions of an enumeration. They compute a score for each sign pattern of the low
// rows, and then find, list or count the scores. lane_sweep.hpp defines the low and high rows, the
// table, the pivots and the scores.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace rca {

// One pass over the table serves the four patterns of the last two high rows.
constexpr size_t kBatch = 4;
// The table interleaves the columns in blocks of this many vectors.
constexpr size_t kBlockVectors = 2;
// tally counts this many values in one pass, so it may add zeros past its last count.
constexpr size_t kTallyStride = 4;
// Past this many distinct scores, one increment per lane beats one comparison per vector and value.
constexpr int32_t kMaxTalliedRange = 48;

struct ScoreRange {
  int32_t low, high;
};

// The exact sums of the low rows under each half of a pattern, for measuring screened lanes again.
struct HalfSums {
  const int64_t *lower, *upper;  // [half][length]. A pattern's sum is one of each.
  size_t length;                 // A whole number of vectors.
  int split;                     // The bits of the lower half.
};

struct LaneNorm {
  int64_t norm;
  size_t lane;
};

template <class Lane>
struct LaneFunctions {
  // table: [block][1 + columns][lane]; pivots: [1 + columns][kBatch], each repeated over 32 bits;
  // scores: [kBatch][lanes]. The first row of table and pivots is added, not compared.
  // The columns come in four kinds, counted in `columns`: bit b of the kind says that the pivot
  // depends on bit b of the pattern. Patterns share the work on columns where they cannot differ.
  void (*score)(const Lane* table, size_t lanes, const size_t (&columns)[kBatch],
                const uint32_t* pivots, Lane* scores);
  ScoreRange (*range)(const Lane* scores, size_t count);
  int32_t (*highest)(const Lane* scores, size_t lanes);
  // Lists the lanes whose scores are above the cutoff, and returns their number.
  size_t (*list_above)(const Lane* scores, size_t lanes, int32_t cutoff, uint16_t* listed);
};

struct LaneKernels {
  size_t vector_bytes;
  LaneFunctions<int8_t> int8;
  LaneFunctions<int16_t> int16;
  LaneFunctions<int32_t> int32;
  // Adds to counts[k] the number of scores equal to range.high - k; at most 255 whole vectors.
  void (*tally)(const int8_t* scores, size_t count, ScoreRange range, uint64_t* counts);
  // The first of the listed lanes with the largest exact norm, given the sum of the high rows.
  LaneNorm (*best_exact)(HalfSums halves, const int64_t* high, const uint16_t* listed,
                         size_t count);
};

template <class Lane>
const LaneFunctions<Lane>& functions_of(const LaneKernels& kernels) {
  if constexpr (sizeof(Lane) == 1) return kernels.int8;
  if constexpr (sizeof(Lane) == 2) return kernels.int16;
  if constexpr (sizeof(Lane) == 4) return kernels.int32;
}

// A pivot for `score`. A 32-bit broadcast is a plain load; narrower ones also take a vector unit.
template <class Lane>
uint32_t repeated(int64_t value) {
  using Bits = std::make_unsigned_t<Lane>;
  return static_cast<Bits>(value) * (UINT32_MAX / static_cast<Bits>(-1));
}

}  // namespace rca
