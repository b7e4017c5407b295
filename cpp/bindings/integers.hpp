// Checks the arguments of the exact searches: that their integers are small enough for no sum to
// overflow, and that a shard exists.
#pragma once

#include "bindings/common.hpp"
#include "enumerate/lanes/lane_plan.hpp"

namespace rca {

constexpr int64_t kMaxTotal = int64_t{1} << 60;

inline void require_in_range(const Array<int64_t>& values, int64_t least) {
  require(all_within(values, least, kMaxTotal - 1), "a weight is out of range");
  require(sums_below(values.data(), values.size(), kMaxTotal),
          "the weights must sum to less than 2^60");
}

using ShardPair = std::pair<uint64_t, int>;

inline IntMatrix enumerable(const Array<int64_t>& array, int64_t least) {
  const IntMatrix matrix = matrix_view(array);
  require(matrix.rows >= 1 && matrix.rows <= 60, "an enumeration takes 1 to 60 rows");
  require_in_range(array, least);
  return matrix;
}

inline Shard shard_of(IntMatrix matrix, ShardPair pair) {
  const auto [index, bits] = pair;
  require(bits >= 0 && static_cast<size_t>(bits) < matrix.rows && index >> bits == 0,
          "no such shard");
  return {index, bits};
}

}  // namespace rca
