// Holds the weighted sum of squares Σ c_ij |x_i − y_j|² that one iteration of majorization lowers
// in place of the loss (see loss.hpp), and computes products and solutions with it.
//
// C is the table of the weights c_ij, and the diagonal matrices A and B have its row and column
// sums. Every row and column of the table must have an entry.
#pragma once

#include "majorize/configuration.hpp"
#include "majorize/loss.hpp"
#include "support/buffer.hpp"

namespace rca {

class Bipartite {
 public:
  Bipartite(CsrView<double> table, size_t p, Team& team);

  // Sets A, B and C for distances smoothed by epsilon, in one pass. Returns the loss there.
  LossSums reweigh(const Points& x, const Points& y, const Loss& loss, double epsilon);
  // B⁻¹ C' x, for the x of the last reweigh.
  const Points& centroids() const { return centroids_; }
  const std::vector<double>& row_sums() const { return row_sums_; }

  void column_centroids(const Points& x, Points& y);                 // y = B⁻¹ C' x
  void row_centroids(const Points& y, Points& x);                    // x = A⁻¹ C y
  void row_gradient(const Points& x, const Points& y, Points& out);  // A x − C y
  // C' x − B y. Returns the largest c_ij |x_i − y_j| / w_ij.
  double column_forces(const Points& x, const Points& y, Points& out);

  // The rest concerns Â = A + shift × masses.
  void shift_rows(const double* masses, double shift);
  // Multiplications in factor(), for all columns.
  double factor_work() const;
  // Factors the leading block of B − C' Â⁻¹ C. False if rounding has made it indefinite.
  bool factor(size_t n_columns);
  void solve_columns(Points& forces) const;
  // Applies the inverse of Â − C B⁻¹ C', after factor() of all columns.
  void solve_rows(Points& residual);
  // The diagonal of that matrix.
  void diagonal(std::vector<double>& out);

 private:
  void spread(const Points& x, Points& sums);  // C' x

  const CsrView<double> table_;
  const size_t p_;
  Parts parts_;
  Buffer<double> c_;
  std::vector<double> row_sums_, shifted_inverses_, column_sums_, sums_;
  Points centroids_, columns_;
  Eigen::MatrixXd schur_;  // Once factored, its Cholesky factor.
};

}  // namespace rca
