// Cuts work into parts that depend on the input alone, so that sums ignore the thread count.
#pragma once

#include <algorithm>

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// The bounds of at most `n_parts` runs of rows, and at least one, with about equal entries.
template <class T>
std::vector<size_t> split_rows(CsrView<T> matrix, size_t n_parts) {
  std::vector<size_t> bounds{0};
  for (size_t part = 1; part < n_parts; ++part) {
    const int64_t entry = matrix.nonzeros() / n_parts * part;
    const size_t row =
        std::lower_bound(matrix.starts, matrix.starts + matrix.rows, entry) - matrix.starts;
    if (row > bounds.back() && row < matrix.rows) bounds.push_back(row);
  }
  bounds.push_back(matrix.rows);
  return bounds;
}

inline std::vector<size_t> split_evenly(size_t n_rows, size_t n_parts) {
  n_parts = std::clamp<size_t>(n_parts, 1, 32);
  std::vector<size_t> bounds(n_parts + 1);
  for (size_t part = 0; part <= n_parts; ++part) bounds[part] = n_rows * part / n_parts;
  return bounds;
}

// Loops over fixed runs of rows. A single run costs no more than a plain loop.
class Parts {
 public:
  Parts(std::vector<size_t> bounds, Team& team) : bounds_(std::move(bounds)), team_(team) {}

  size_t rows() const { return bounds_.back(); }
  Team& team() const { return team_; }

  // body(first, last)
  template <class Body>
  void each(Body body) const {
    if (bounds_.size() == 2) return body(0, rows());
    team_.run(bounds_.size() - 1,
              [&](size_t part, size_t) { body(bounds_[part], bounds_[part + 1]); });
  }

  // body(first, last, sums) adds to `width` sums that start at zero.
  template <class Body>
  void sum(size_t width, double* sums, Body body) {
    std::fill_n(sums, width, 0.0);
    const size_t n_parts = bounds_.size() - 1, stride = ceil_div(width, 16) * 16;
    if (n_parts == 1) return body(0, rows(), sums);
    partial_.resize(std::max(partial_.size(), n_parts * stride));
    team_.run(n_parts, [&](size_t part, size_t) {
      std::fill_n(partial_.data() + part * stride, width, 0.0);
      body(bounds_[part], bounds_[part + 1], partial_.data() + part * stride);
    });
    for (size_t part = 0; part < n_parts; ++part)
      for (size_t k = 0; k < width; ++k) sums[k] += partial_[part * stride + k];
  }

 private:
  std::vector<size_t> bounds_;
  Team& team_;
  AlignedVector<double> partial_;
};

}  // namespace rca
