#include "enumerate/signs/tabu_kernels.hpp"

#include "support/vector.hpp"

namespace rca {
namespace {

void sum_maxima(const int32_t* tiles, size_t n_tiles, const int32_t* sums, size_t n_columns,
                int32_t* totals) {
  constexpr size_t kStep = kLanes<int32_t>, kVectors = kTileRows / kStep;
  for (size_t tile = 0; tile < n_tiles; ++tile) {
    Vector<int32_t> total[kVectors] = {};
    for (size_t j = 0; j < n_columns; ++j) {
      const int32_t* const values = tiles + (tile * n_columns + j) * kTileRows;
      for (size_t v = 0; v < kVectors; ++v)
        total[v] += larger(load(values + v * kStep), broadcast(sums[j]));
    }
    for (size_t v = 0; v < kVectors; ++v) store(totals + tile * kTileRows + v * kStep, total[v]);
  }
}

constexpr TabuKernels kKernels{sum_maxima};

}  // namespace

template <>
const TabuKernels& kernels_for<TabuKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
