// The vector step of the search in tabu.hpp, which evaluates the flip of every row at once. Each
// lane holds one row, so no sum crosses lanes.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

constexpr size_t kTileRows = 32;

struct TabuKernels {
  // For each row of `tiles`, laid out as [tile][column][row in the tile], adds up over the columns
  // the larger of its value and that of `sums`.
  void (*sum_maxima)(const int32_t* tiles, size_t n_tiles, const int32_t* sums, size_t n_columns,
                     int32_t* totals);
};

}  // namespace rca
