#include "factor/lanczos.hpp"

#include "support/random.hpp"

namespace rca {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// A residual this small beside its eigenvalue leaves that value exact to rounding.
constexpr double kTolerance = 1e-9, kRounding = 1e-14;
constexpr size_t kMaxProducts = 20000;

class Basis {
 public:
  Basis(Index size, Index capacity, Team& team)
      : vectors(size, capacity), parts_(split_evenly(size, size / 2048), team) {}

  // Appends what is new in v, or a random vector if that is only rounding. Returns the
  // coordinates of v in the longer basis.
  VectorXd append(VectorXd v, Index n_recent) {
    VectorXd coordinates = VectorXd::Zero(count + 1);
    // In exact arithmetic only the recent vectors matter, which makes one full pass enough.
    remove(v, std::max<Index>(count - n_recent, 0), coordinates);
    double length = purify(v, coordinates);
    coordinates[count] = length;
    for (VectorXd ignored = coordinates; length < kRounding * 1e-2; length = purify(v, ignored))
      for (double& value : v) value = random_.uniform() - 0.5;
    vectors.col(count) = v / length;
    ++count;
    return coordinates;
  }

  void keep(const MatrixXd& mix, Index n_mixed) {
    const Index n_rest = count - n_mixed;
    parts_.each([&](size_t first, size_t last) {
      auto rows = vectors.middleRows(first, last - first);
      rows.leftCols(mix.cols()) = product(rows.leftCols(n_mixed), mix);
      rows.middleCols(mix.cols(), n_rest) = rows.middleCols(n_mixed, n_rest).eval();
    });
    count = mix.cols() + n_rest;
  }

  MatrixXd vectors;
  Index count = 0;

 private:
  void remove(VectorXd& v, Index from, VectorXd& coordinates) {
    VectorXd shares(count - from);
    const auto part = [&](size_t first, size_t last) {
      return vectors.block(first, from, last - first, shares.size());
    };
    parts_.sum(shares.size(), shares.data(), [&](size_t first, size_t last, double* sums) {
      Eigen::Map<VectorXd>(sums, shares.size()).noalias() =
          part(first, last).transpose() * v.segment(first, last - first);
    });
    parts_.each([&](size_t first, size_t last) {
      v.segment(first, last - first).noalias() -= part(first, last) * shares;
    });
    coordinates.segment(from, shares.size()) += shares;
  }

  double purify(VectorXd& v, VectorXd& coordinates) {
    for (double before = v.norm();;) {
      remove(v, 0, coordinates);
      const double after = v.norm();
      if (!(after < before / 2)) return after;
      before = after;
    }
  }

  Parts parts_;
  Random random_{0, 0};
};

}  // namespace

Eigenpairs leading_eigenpairs(const CentredGram& matrix, size_t count, Team& team) {
  const size_t size = matrix.table.columns;
  const Eigen::Map<const VectorXd> scales(matrix.scales, size), centre(matrix.centre, size);
  SparseTable table(matrix.table, team);
  const Index width = count, capacity = 8 * width + 100, n_kept = 3 * width + 20;
  Basis basis(size, capacity + width, team);
  while (basis.count < width) basis.append(VectorXd::Zero(size), 0);
  // Column j has the coordinates of the matrix times vector j.
  MatrixXd projected = MatrixXd::Zero(capacity + width, capacity);
  Block block, scaled, image(size, width);
  SymmetricEigen ritz;
  for (size_t products = 1;; ++products) {
    team.check();
    const Index done = basis.count;
    block = basis.vectors.middleCols(done - width, width);
    scaled = scales.asDiagonal() * block;
    table.gram_times(matrix.weights, {scaled.data(), size, count}, image.data());
    image = scales.asDiagonal() * image - centre * (centre.transpose() * block);
    for (Index s = 0; s < width; ++s) {
      const VectorXd coordinates = basis.append(image.col(s), 3 * width);
      projected.col(done - width + s).head(coordinates.size()) = coordinates;
    }
    const bool full = done + width > capacity;
    if (!full && products % (products < 24 ? 1 : 4)) continue;
    ritz.compute(projected.topLeftCorner(done, done).transpose());
    const VectorXd values = ritz.values().reverse();
    const MatrixXd mix = ritz.vectors().rowwise().reverse();
    const MatrixXd residuals = product(projected.block(done, done - width, width, width),
                                       mix.bottomLeftCorner(width, width));
    const bool converged = (residuals.colwise().norm().transpose().array() <=
                            kTolerance * values.head(width).array() + kRounding)
                               .all();
    if (converged || products >= kMaxProducts)
      return {values.head(width), product(basis.vectors.leftCols(done), mix.leftCols(width)),
              converged};
    if (!full) continue;
    basis.keep(mix.leftCols(n_kept), done);
    projected.setZero();
    projected.diagonal().head(n_kept) = values.head(n_kept);
  }
}

}  // namespace rca
