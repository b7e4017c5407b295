// The inner loops of relaxation.hpp and cliques.hpp, in floats. A sum across items keeps
// `kItemBlock` running totals whatever the width of a vector, so all targets agree.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

constexpr size_t kProductRows = 4, kItemBlock = 16;

// out = left × right. The last two are row-major. `rows` and `columns` are multiples of the above.
struct Product {
  const float *left, *right;
  float* out;
  size_t rows, inner, columns;
  size_t used_columns;              // Beyond these, `right` is zero and `out` may be skipped.
  size_t row_stride, inner_stride;  // Of `left`.
  bool is_lower;                    // Then most of `out` above its diagonal is left as it is.
};

// A vector for each item, held as `rank` rows of `width` coordinates.
struct VectorShape {
  size_t rank, width;
};

// A key is a non-negative float whose last bits are replaced by an item's number, so that one
// maximum of integers finds both.
constexpr int32_t kItemMask = 2047;

struct ResponseSums {
  double total, cost;
};

// Lengths and widths are multiples of `kItemBlock`.
struct RelaxationKernels {
  void (*multiply)(const Product&);
  // Copies the first `n_rows` rows, up to the diagonal and a little beyond.
  void (*copy_lower)(const float* from, float* to, size_t n_rows, size_t width);
  // Copies the first `n_rows` rows of the lower triangle to the upper.
  void (*mirror)(float* matrix, size_t n_rows, size_t width);

  float (*dot)(const float* a, const float* b, size_t length);
  // out = from + factor × added. Returns the product of that with `other`.
  float (*add_and_dot)(const float* from, float factor, const float* added, const float* other,
                       float* out, size_t length);
  void (*subtract)(const float* a, const float* b, float* out, size_t length);
  void (*add_multiple)(float* sums, float factor, const float* added, size_t length);
  // out = factor × values × weights. Returns the product of that with `other`.
  float (*weigh_and_dot)(const float* values, float factor, const float* weights,
                         const float* other, float* out, size_t length);
  // out = 1 / (terms + factor × added).
  void (*invert_sum)(const float* terms, float factor, const float* added, float* out,
                     size_t length);
  // The unit vectors along vectors + factor × step. Vectors of zeros stay so.
  void (*move)(const float* vectors, float factor, const float* step, float* out, VectorShape);
  // Takes from each item's gradient the part along its unit vector, whose size goes to `along`.
  void (*make_tangent)(const float* vectors, float* gradient, float* along, VectorShape);

  // Replaces each slack s, of any number, by r = max(multiplier − penalty × s, 0). Returns the sums
  // of r and of r s + (r² − multiplier²) / (2 penalty).
  ResponseSums (*respond)(const float* multipliers, float* slacks, size_t count, float penalty);

  // For each k < i, the key of one more than the worst violation of a triangle (i, k, l).
  void (*worst_triangles)(const float* gram, size_t i, size_t width, int32_t* keys);
  // The largest key of |sums + factor × row|. A tag is an item's number, or negative to bar it.
  int32_t (*largest_sum)(const float* sums, float factor, const float* row, const int32_t* tags,
                         size_t width);
};

}  // namespace rca
