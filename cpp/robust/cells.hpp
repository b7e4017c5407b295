// Cuts down the wild cells of RobustCA. A table of roots is measured against a few orthonormal
// column vectors, the basis. A row's fit is its projection on them, and a cell is too large if it
// lies over kClipFrom of its column's spreads above that fit. Zeros are never too large, so only
// entries are visited.
#pragma once

#include "support/buffer.hpp"
#include "support/parts.hpp"

namespace rca {

template <class Dimension>
double dot(const double* x, const double* y, Dimension k) {
  double sum = 0;
  for (size_t a = 0; a < k; ++a) sum += x[a] * y[a];
  return sum;
}

// In spreads above the fit.
constexpr double kClipFrom = 3, kReplaceFrom = 6;

struct CleanedRows {
  Buffer<double> roots;   // For each entry.
  Buffer<double> totals;  // Each row's sum of their squares.
};

// Clips each row's cells, fits the row again, and so on until it settles. If `replaces`, it then
// goes on with a limit that falls back to the fit itself for cells kReplaceFrom spreads above it.
CleanedRows clean_rows(CsrView<double> roots, MatrixView<double> basis, const double* spreads,
                       bool replaces, Team& team);

}  // namespace rca
