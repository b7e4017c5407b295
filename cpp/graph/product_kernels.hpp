// The matrix product of relaxation.hpp, in floats. No sum crosses lanes, so all targets agree.
#pragma once

#include <cstddef>

namespace rca {

constexpr size_t kProductRows = 4, kProductColumns = 16;

// out = left × right. The last two are row-major. `rows` and `columns` are multiples of the above.
struct Product {
  const float *left, *right;
  float* out;
  size_t rows, inner, columns;
  size_t row_stride, inner_stride;  // Of `left`.
  bool is_lower;                    // Then most of `out` above its diagonal is left as it is.
};

struct ProductKernels {
  void (*multiply)(const Product&);
};

}  // namespace rca
