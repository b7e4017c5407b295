// Steps through the subsets of a table's rows, when some rows are equal.
//
// Two subsets are in the same "class" if they take equally many copies of each distinct row. All
// subsets of a class have the same cut, so it is enough to visit one. If a class takes k of the m
// copies of each row, the number of its subsets is the product of the C(m, k).
#pragma once

#include <array>

#include "enumerate/lanes/sign_walker.hpp"

namespace rca {

// C(66, 33) is the last central binomial below 2^63.
constexpr size_t kMaxObjects = 66;

struct RepeatedRows {
  IntMatrix distinct;
  const int64_t* copies;

  RepeatedRows slice(size_t first, size_t end) const {
    return {distinct.slice(first, end - first), copies + first};
  }

  size_t n_objects() const { return std::accumulate(copies, copies + distinct.rows, size_t{0}); }

  uint64_t n_classes() const {
    uint64_t product = 1;
    for (size_t i = 0; i < distinct.rows; ++i) product *= copies[i] + 1;
    return product;
  }

  std::vector<int64_t> column_totals() const {
    std::vector<int64_t> totals(distinct.columns);
    for (size_t i = 0; i < distinct.rows; ++i)
      for (size_t j = 0; j < distinct.columns; ++j) totals[j] += copies[i] * distinct.row(i)[j];
    return totals;
  }

  int64_t total() const {
    const std::vector<int64_t> totals = column_totals();
    return std::accumulate(totals.begin(), totals.end(), int64_t{0});
  }
};

// [m][k] is C(m, k).
inline constexpr auto kBinomials = [] {
  std::array<std::array<uint64_t, kMaxObjects + 1>, kMaxObjects + 1> triangle{};
  for (size_t m = 0; m <= kMaxObjects; ++m) {
    triangle[m][0] = 1;
    for (size_t k = 1; k <= m; ++k) triangle[m][k] = triangle[m - 1][k - 1] + triangle[m - 1][k];
  }
  return triangle;
}();

// Visits the classes in the order of their ranks. A rank is a number whose digits are the counts k,
// with the last row's changing fastest. The complement of the class of rank r has the rank
// n_classes - 1 - r.
class ClassWalker {
 public:
  ClassWalker(RepeatedRows rows, uint64_t rank)
      : rows_(rows), taken_(rows.distinct.rows), sums_(rows.distinct.columns) {
    for (size_t i = taken_.size(); i-- > 0;) {
      take(i, rank % (rows.copies[i] + 1));
      rank /= rows.copies[i] + 1;
    }
  }

  // The rows taken: their number, and their sum in each column.
  size_t size() const { return size_; }
  const int64_t* sums() const { return sums_.data(); }

  uint64_t n_subsets() const {
    uint64_t product = 1;
    for (size_t i = 0; i < taken_.size(); ++i) product *= kBinomials[rows_.copies[i]][taken_[i]];
    return product;
  }

  // The last class is followed by the first.
  void next() {
    for (size_t i = taken_.size(); i-- > 0;) {
      if (taken_[i] < rows_.copies[i]) return take(i, 1);
      take(i, -taken_[i]);
    }
  }

 private:
  void take(size_t i, int64_t more) {
    taken_[i] += more;
    size_ += more;
    int64_t* const sum = sums_.data();
    const int64_t* const row = rows_.distinct.row(i);
    const size_t columns = sums_.size();
    for (size_t j = 0; j < columns; ++j) sum[j] += more * row[j];
  }

  const RepeatedRows rows_;
  AlignedVector<int64_t> taken_, sums_;
  size_t size_ = 0;
};

}  // namespace rca
