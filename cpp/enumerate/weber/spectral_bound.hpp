// Proves that every side of s rows has a cut of at least mu s (n - s) / n.
//
// With D and C the row and column sums, min(u, c - u) >= u (c - u) / c makes the cut at least
// g'Lg, where g marks the side and L = D - W C^-1 W'. So any mu up to the second eigenvalue of L
// will do. For mu below every row sum, that holds if B = (D - mu)^-1/2 W C^-1/2 has at most one
// singular value above 1, which a Cholesky factorisation on the shorter side of B can prove.
//
// Leaving out columns only lowers cuts, so the proof may use the first few alone.
#pragma once

#include "enumerate/weber/row_groups.hpp"

namespace rca {

class SpectralBound {
 public:
  // Uses the first `width` columns.
  SpectralBound(const RowGroups& groups, size_t width);

  // Of one call of `proves`. Infinite if its square matrix would be too large.
  double work() const { return work_; }

  // True only if the bound holds, whatever the rounding.
  bool proves(double mu, Team& team) const;

 private:
  bool by_rows() const { return groups_.size() < width_; }
  Csr<double> scaled_table(double mu) const;

  const RowGroups& groups_;
  const size_t width_;
  std::vector<int64_t> starts_{0}, sums_;  // Of the rows, within the width.
  double work_;
};

}  // namespace rca
