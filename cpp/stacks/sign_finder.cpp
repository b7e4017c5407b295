#include "stacks/sign_finder.hpp"

#include <algorithm>
#include <cmath>

#include "enumerate/lanes/fixed_point.hpp"
#include "enumerate/signs/max_sign_norm.hpp"

namespace rca {
namespace {

// Up to this many cells of signed sums, setting up lanes costs more than they save.
constexpr size_t kMaxWalkedCells = 1 << 13;

constexpr size_t kLowBits = 3, kLows = 1 << kLowBits;

// The lines, `step` apart, that hold a non-zero among their `length` cells, `stride` apart.
template <class T>
void list_filled(const T* cells, size_t count, size_t step, size_t length, size_t stride,
                 std::vector<size_t>& lines) {
  lines.clear();
  for (size_t line = 0; line < count; ++line) {
    size_t k = 0;
    while (k < length && cells[line * step + k * stride] == 0) ++k;
    if (k < length) lines.push_back(line);
  }
}

}  // namespace

// Lists the signed sums of the last few rows and those of the others, and adds every pair.
template <class T>
uint64_t SignFinder<T>::walk(MatrixView<T> matrix) {
  const size_t m = matrix.columns, last = matrix.rows - 1, low_bits = std::min(last, kLowBits);
  const size_t n_highs = size_t{1} << (last - low_bits);
  low_sums_.resize(m * kLows);
  high_sums_.resize(n_highs * m);
  for (size_t j = 0; j < m; ++j) {
    T* const sums = &low_sums_[j * kLows];
    sums[0] = 0;
    for (size_t bit = 0; bit < kLowBits; ++bit) {
      const T change = bit < low_bits ? 2 * matrix.row(last - bit)[j] : 0;
      for (size_t low = 0; low >> bit == 0; ++low) sums[low + (1 << bit)] = sums[low] - change;
    }
  }
  std::copy_n(matrix.data, m, high_sums_.data());
  for (size_t i = 1; i <= last; ++i)
    for (size_t j = 0; j < m; ++j) high_sums_[j] += matrix.row(i)[j];
  for (size_t high = 1; high < n_highs; ++high) {
    const T* const row = matrix.row(last - low_bits - __builtin_ctzll(high));
    const T* const parent = &high_sums_[(high & (high - 1)) * m];
    for (size_t j = 0; j < m; ++j) high_sums_[high * m + j] = parent[j] - 2 * row[j];
  }

  T best = -1;
  uint64_t pattern = 0;
  for (size_t high = 0; high < n_highs; ++high) {
    T norms[kLows] = {};
    for (size_t j = 0; j < m; ++j)
      for (size_t low = 0; low < kLows; ++low)
        norms[low] += std::abs(high_sums_[high * m + j] + low_sums_[j * kLows + low]);
    for (size_t low = 0; low < kLows; ++low)
      if (norms[low] > best) {
        best = norms[low];
        pattern = high * kLows + low;
      }
  }
  return pattern;
}

template <class T>
uint64_t SignFinder<T>::sweep(MatrixView<T> matrix) {
  if constexpr (std::is_integral_v<T>) {
    return max_sign_norm(matrix, {}, team_).pattern;
  } else {
    multiples_.resize(matrix.rows * matrix.columns);
    round_to_fixed_point(matrix.data, multiples_.size(), multiples_.data());
    return max_sign_norm({multiples_.data(), matrix.rows, matrix.columns}, {}, team_).pattern;
  }
}

template <class T>
void SignFinder<T>::find(MatrixView<T> matrix, int64_t* signs) {
  std::fill_n(signs, matrix.rows, 1);
  list_filled(matrix.data, matrix.rows, matrix.columns, matrix.columns, 1, rows_);
  list_filled(matrix.data, matrix.columns, 1, matrix.rows, matrix.columns, columns_);
  const size_t n = rows_.size(), m = columns_.size();
  if (n == 0) return;
  const bool by_columns = m < n;
  used_.resize(n * m);
  for (size_t i = 0; i < n; ++i)
    for (size_t j = 0; j < m; ++j)
      used_[by_columns ? j * n + i : i * m + j] = matrix.row(rows_[i])[columns_[j]];
  const MatrixView<T> used{used_.data(), std::min(n, m), std::max(n, m)};
  const size_t last = used.rows - 1;
  const uint64_t pattern = used.columns <= kMaxWalkedCells >> last ? walk(used) : sweep(used);
  const auto sign_of = [&](size_t k) {
    return 1 - 2 * static_cast<int>(pattern >> (last - k) & 1);
  };
  const auto is_negative = [&](size_t i) {
    T sum = 0;
    for (size_t k = 0; k <= last; ++k) sum += sign_of(k) * used.row(k)[i];
    return sum < 0;
  };
  const bool first = by_columns && is_negative(0);
  for (size_t i = 0; i < n; ++i) {
    if (by_columns)
      signs[rows_[i]] = is_negative(i) == first ? 1 : -1;
    else
      signs[rows_[i]] = sign_of(i);
  }
}

template class SignFinder<int64_t>;
template class SignFinder<double>;

}  // namespace rca
