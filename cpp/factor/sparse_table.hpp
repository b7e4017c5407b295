// Multiplies a sparse table by dense matrices, in the ways that correspondence and taxicab analysis
// need. Threads share the rows. A table of zeros and ones stores no values, only the positions of
// its ones.
#pragma once

#include "support/dense.hpp"
#include "support/parts.hpp"

namespace rca {

using Block = RowMajorMatrix;

class SparseTable {
 public:
  SparseTable(CsrView<double> table, Team& team);

  size_t rows() const { return table_.rows; }
  size_t columns() const { return table_.columns; }

  void times(MatrixView<double> y, double* out) const;       // X y
  void transposed_times(MatrixView<double> x, double* out);  // X' x
  // X' diag(weights) X y, reading X once.
  void gram_times(const double* weights, MatrixView<double> y, double* out);
  // X' diag(weights) X: the Burt table of an indicator table.
  void gram(const double* weights, double* out);
  // The first two products, for one vector and the squares of the entries.
  void squares_times(const double* y, double* out) const;
  void transposed_squares_times(const double* x, double* out);

 private:
  template <class Body>
  void with_values(Body body) const;

  bool gram_by_pairs(const double* weights, double* out);

  const CsrView<double> table_;
  Parts parts_;
};

}  // namespace rca
