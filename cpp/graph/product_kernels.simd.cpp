#include "graph/product_kernels.hpp"

#include "support/vector.hpp"

namespace rca {
namespace {

// Eight sums fit the registers of every target.
constexpr size_t kStep = kLanes<float>, kVectors = kStep == kProductColumns ? 1 : 2;

void multiply(const Product& shared) {
  const Product p = shared;
  for (size_t first = 0; first < p.rows; first += kProductRows) {
    const size_t end = p.is_lower ? first + kProductRows : p.columns;
    for (size_t column = 0; column < end; column += kVectors * kStep) {
      Vector<float> sums[kProductRows][kVectors] = {};
      const float *left = p.left + first * p.row_stride, *right = p.right + column;
      for (size_t q = 0; q < p.inner; ++q, left += p.inner_stride, right += p.columns)
        for (size_t r = 0; r < kProductRows; ++r)
          for (size_t v = 0; v < kVectors; ++v)
            sums[r][v] += left[r * p.row_stride] * load(right + v * kStep);
      for (size_t r = 0; r < kProductRows; ++r)
        for (size_t v = 0; v < kVectors; ++v)
          store(p.out + (first + r) * p.columns + column + v * kStep, sums[r][v]);
    }
  }
}

constexpr ProductKernels kKernels{multiply};

}  // namespace

template <>
const ProductKernels& kernels_for<ProductKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
