// The range of the integers that exact searches take.
#pragma once

#include "bindings/common.hpp"

namespace rca {

constexpr int64_t kMaxTotal = int64_t{1} << 60;

inline void require_in_range(const Array<int64_t>& values, int64_t least) {
  int64_t total = 0;
  for (const int64_t *value = values.data(), *end = value + values.size(); value != end; ++value) {
    require(*value >= least && *value < kMaxTotal, "a weight is out of range");
    total += std::abs(*value);
    require(total < kMaxTotal, "the weights must sum to less than 2^60");
  }
}

}  // namespace rca
