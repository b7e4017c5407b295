// The two passes of RobustCA over a table of the square roots of counts. One predicts each cell
// from the rest of its row, and moves the cells that are too far from their prediction. The other
// sums each column's squared errors. docs/robust-ca.md has the method.
#pragma once

#include "support/parts.hpp"

namespace rca {

// How each cell is predicted from the rest of its row. The arrays have a value for each column.
struct CellModel {
  MatrixView<double>
      loadings;          // Scaled so that a row's scores are its sum of root × loadings / variance.
  const double* scales;  // The roots of the columns' weights, by which the cells are multiplied.
  const double* variances;
  const double* leverages;       // Below one.
  const double* noise_limits;    // The least limit of a cell, in roots.
  std::vector<int32_t> watched;  // The columns, rising, in which a zero is judged too.
  double usual_total;
  double freedom;  // A row whose misfit is more than this many variances has wider spreads.
  double limit;    // In spreads.
  bool only_clips;
};

// The cells that were moved towards their fits, in row order.
struct MovedCells {
  std::vector<int64_t> rows, columns;
  std::vector<int64_t> entries;  // Where each is stored, or would be if it were not zero.
  std::vector<double> observed, cleaned, fits;
  std::vector<double> excesses;  // The distance from the fit, over its limit.
};

MovedCells clean_cells(CsrView<double> roots, const CellModel& model, Team& team);

// Two sums for each column, over its cells: of `error_weights` times the squared distance from
// scores · loadings, and of `weights`. A cell under one count is in them by that share.
std::vector<double> sum_errors(CsrView<double> roots, const double* scales,
                               MatrixView<double> scores, MatrixView<double> loadings,
                               const double* error_weights, const double* weights, Team& team);

}  // namespace rca
