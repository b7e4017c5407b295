#include "enumerate/weber/spectral_bound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/dense.hpp"

namespace rca {
namespace {

// A factorisation cannot be interrupted; one of this order takes a few tenths of a second.
constexpr size_t kMaxOrder = 1600;
// Keeping mu this far below each row sum limits the cancellation in their difference, so that a
// product of two entries of B is off by fewer than kEntryRoundings roundings.
constexpr double kMaxShareOfRow = 1 - 0x1p-10, kEntryRoundings = 4096;

// The lower triangle of B'B.
Eigen::MatrixXd gram_matrix(const Csr<double>& b, Team& team) {
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(b.columns, b.columns);
  for (size_t i = 0; i < b.rows(); ++i) {
    if (i % 64 == 0) team.check();
    const int64_t end = b.starts[i + 1];
    for (int64_t k = b.starts[i]; k < end; ++k) {
      double* const column = gram.col(b.indices[k]).data();
      const double value = b.values[k];
      for (int64_t l = k; l < end; ++l) column[b.indices[l]] += value * b.values[l];
    }
  }
  return gram;
}

// If I - B'B + zz' is positive definite for any z, then B'B has at most one eigenvalue above 1.
// Given a vector that B stretches, the z chosen here makes the converse true too.
bool has_one_large_singular_value(const Csr<double>& b, const Eigen::VectorXd& stretched,
                                  Team& team) {
  Eigen::MatrixXd matrix = gram_matrix(b, team);
  Eigen::VectorXd z = matrix.selfadjointView<Eigen::Lower>() * stretched - stretched;
  const double excess = z.dot(stretched);
  if (!(excess > 0)) return false;
  z *= std::sqrt(2 / excess);

  // B'B adds non-negative terms, so its error is at most (terms + kEntryRoundings) roundings of its
  // trace. A Cholesky factorisation that runs to its end is exact for a matrix within (order + 1)
  // roundings of the trace: Rump (2006), Verification of positive definiteness, BIT 46, 433-452.
  // The margin is four times their sum.
  const double traces = b.columns + matrix.trace() + z.squaredNorm();
  const double margin = 2 * std::numeric_limits<double>::epsilon() *
                        (b.rows() + b.columns + kEntryRoundings) * traces;
  if (!(margin < 1)) return false;
  matrix = z * z.transpose() - matrix;
  matrix.diagonal().array() += 1 - margin;
  return factor_in_place(matrix) && matrix.diagonal().allFinite();
}

}  // namespace

SpectralBound::SpectralBound(const RowGroups& groups, size_t width)
    : groups_(groups), width_(width) {
  const Csr<int64_t>& profiles = groups.profiles;
  std::vector<int64_t> column_lengths(width);
  double row_pairs = 0, column_pairs = 0;
  for (size_t group = 0; group < groups.size(); ++group) {
    int64_t sum = 0, length = 0;
    for (int64_t k = profiles.starts[group]; k < profiles.starts[group + 1]; ++k) {
      if (static_cast<size_t>(profiles.indices[k]) >= width) break;
      sum += profiles.values[k];
      ++length;
      ++column_lengths[profiles.indices[k]];
    }
    sums_.push_back(sum);
    starts_.push_back(starts_.back() + length);
    row_pairs += 0.5 * length * length;
  }
  for (int64_t length : column_lengths) column_pairs += 0.5 * length * length;
  const double order = std::min(groups.size(), width);
  work_ = order > kMaxOrder ? std::numeric_limits<double>::infinity()
                            : (by_rows() ? column_pairs : row_pairs) / 2 + 4.0 * starts_.back() +
                                  order * order * order / 32;
}

// B, with one row for each group. The other eigenvalues of equal rows are their sum, above mu.
Csr<double> SpectralBound::scaled_table(double mu) const {
  const Csr<int64_t>& profiles = groups_.profiles;
  std::vector<double> column_scales(width_);
  for (size_t j = 0; j < width_; ++j) column_scales[j] = 1 / std::sqrt(groups_.column_totals[j]);
  Csr<double> b{width_, starts_, std::vector<int32_t>(starts_.back()),
                std::vector<double>(starts_.back())};
  for (size_t group = 0; group < groups_.size(); ++group) {
    const double row_scale = std::sqrt(groups_.count(group) / (sums_[group] - mu));
    const int64_t offset = profiles.starts[group] - starts_[group];
    for (int64_t k = starts_[group]; k < starts_[group + 1]; ++k) {
      b.indices[k] = profiles.indices[k + offset];
      b.values[k] = row_scale * profiles.values[k + offset] * column_scales[b.indices[k]];
    }
  }
  return b;
}

bool SpectralBound::proves(double mu, Team& team) const {
  if (!(mu < kMaxShareOfRow * *std::min_element(sums_.begin(), sums_.end()))) return false;
  const Csr<double> b = scaled_table(mu);
  // The constant vector, which L sends to zero, in the coordinates of the shorter side.
  Eigen::VectorXd constant(std::min(groups_.size(), width_));
  for (Eigen::Index k = 0; k < constant.size(); ++k)
    constant[k] =
        std::sqrt(by_rows() ? groups_.count(k) * (sums_[k] - mu) : groups_.column_totals[k]);
  if (by_rows()) return has_one_large_singular_value(transpose(b.view()), constant, team);
  return has_one_large_singular_value(b, constant, team);
}

}  // namespace rca
