// The signs that maximise the 1-norm of a signed sum of rows, for one small matrix after another.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// Enumerates the shorter side, zero rows and columns aside, as the search of one matrix does.
// T is int64_t, in fixed point, or double, where rounding may part ties.
template <class T>
class SignFinder {
 public:
  explicit SignFinder(Team& team) : team_(team) {}

  // Writes a sign per row.
  void find(MatrixView<T> matrix, int64_t* signs);

 private:
  uint64_t walk(MatrixView<T> matrix);
  uint64_t sweep(MatrixView<T> matrix);

  Team& team_;
  std::vector<size_t> rows_, columns_;
  std::vector<T> used_, low_sums_, high_sums_;
  std::vector<int64_t> multiples_;
};

}  // namespace rca
