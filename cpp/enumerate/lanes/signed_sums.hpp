// Scalar helpers for sums of a matrix's rows under signs: the 1-norm of such a sum, the largest
// value that each column can reach, and a rounded copy of the matrix that makes the sums smaller.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <type_traits>

#include "support/arrays.hpp"

namespace rca {

// The 1-norm of the rows' sum under signs of 1 or -1. `sums` is scratch, one cell per column.
template <class T, class Sign>
T signed_norm(MatrixView<T> matrix, const Sign* signs, T* __restrict sums) {
  std::fill_n(sums, matrix.columns, T{0});
  for (size_t i = 0; i < matrix.rows; ++i) {
    const T* const row = matrix.row(i);
    if constexpr (std::is_integral_v<T>) {
      // Negates by a mask, since few targets can multiply vectors of 64-bit integers.
      const T flip = signs[i] < 0 ? -1 : 0;
      for (size_t j = 0; j < matrix.columns; ++j) sums[j] += (row[j] ^ flip) - flip;
    } else {
      const T sign = signs[i];
      for (size_t j = 0; j < matrix.columns; ++j) sums[j] += sign * row[j];
    }
  }
  T norm = 0;
  for (size_t j = 0; j < matrix.columns; ++j) norm += std::abs(sums[j]);
  return norm;
}

inline int64_t row_size(MatrixView<int64_t> matrix, size_t i) {
  int64_t size = 0;
  for (size_t j = 0; j < matrix.columns; ++j) size += std::abs(matrix.row(i)[j]);
  return size;
}

inline int64_t norm_under(MatrixView<int64_t> matrix, const std::vector<int8_t>& signs) {
  std::vector<int64_t> sums(matrix.columns);
  return signed_norm(matrix, signs.data(), sums.data());
}

// The largest absolute sum that each column can reach.
inline std::vector<int64_t> column_reach(MatrixView<int64_t> matrix) {
  std::vector<int64_t> reach(matrix.columns);
  for (size_t i = 0; i < matrix.rows; ++i)
    for (size_t j = 0; j < matrix.columns; ++j) reach[j] += std::abs(matrix.row(i)[j]);
  return reach;
}

// A matrix counted in steps. Under any signs, |exact norm - step * rounded norm| <= error.
struct Rounded {
  std::vector<int64_t> values;
  int64_t step, error;
};

// The error is measured, so it holds however `steps_in(value)` rounds.
template <class StepsIn>
Rounded round_to_steps(MatrixView<int64_t> matrix, int64_t step, StepsIn steps_in) {
  Rounded rounded{std::vector<int64_t>(matrix.rows * matrix.columns), step, 0};
  for (size_t cell = 0; cell < rounded.values.size(); ++cell) {
    const int64_t value = matrix.data[cell];
    rounded.values[cell] = steps_in(value);
    rounded.error += std::abs(value - step * rounded.values[cell]);
  }
  return rounded;
}

}  // namespace rca
