// Keeps the signed sum of a matrix's rows while the signs change. Going from one sign pattern to
// another touches only the rows whose signs differ.
#pragma once

#include <cstdlib>

#include "support/arrays.hpp"

namespace rca {

// The absolute values sum to less than 2^60, so no step of an enumeration overflows.
using IntMatrix = MatrixView<int64_t>;

// The signed sum of a matrix's rows. Bit b of a pattern negates the b-th row from the end, so
// patterns in rising order are sign vectors in lexicographic order, plus before minus.
class SignWalker {
 public:
  explicit SignWalker(IntMatrix matrix) : matrix_(matrix), sums_(matrix.columns) {
    for (size_t i = 0; i < matrix.rows; ++i)
      for (size_t j = 0; j < matrix.columns; ++j) sums_[j] += matrix.row(i)[j];
  }

  // Costs one pass over a row per bit that changes.
  const int64_t* sums(uint64_t pattern) {
    int64_t* const sum = sums_.data();
    const size_t columns = matrix_.columns;
    for (uint64_t changed = pattern ^ pattern_; changed; changed &= changed - 1) {
      const int bit = __builtin_ctzll(changed);
      const int64_t* row = matrix_.row(matrix_.rows - 1 - bit);
      if (pattern >> bit & 1)
        for (size_t j = 0; j < columns; ++j) sum[j] -= 2 * row[j];
      else
        for (size_t j = 0; j < columns; ++j) sum[j] += 2 * row[j];
    }
    pattern_ = pattern;
    return sum;
  }

  int64_t norm(uint64_t pattern) {
    const int64_t* sum = sums(pattern);
    int64_t total = 0;
    for (size_t j = 0; j < matrix_.columns; ++j) total += std::abs(sum[j]);
    return total;
  }

 private:
  IntMatrix matrix_;
  AlignedVector<int64_t> sums_;
  uint64_t pattern_ = 0;
};

}  // namespace rca
