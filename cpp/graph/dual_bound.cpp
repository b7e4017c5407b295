#include "graph/dual_bound.hpp"

#include <limits>

#include "support/dense.hpp"

namespace rca {

DualBound::DualBound(const Subproblem& problem, const RelaxedPoint& point,
                     const Eigen::VectorXf& stiffness)
    : scale_(point.scale) {
  using Integers = Eigen::Map<const Eigen::Matrix<int64_t, Eigen::Dynamic, Eigen::Dynamic>>;
  const double m = problem.m;
  matrix_ = Integers(problem.gains.data(), problem.m, problem.m).cast<double>() / -scale_;
  matrix_.diagonal() = stiffness.cast<double>();
  base_ = matrix_.trace() / 2;
  double total = matrix_.cwiseAbs().sum();  // Of the sizes of all that is added.
  for (const Clique& clique : point.cliques) {
    const double multiplier = std::max(clique.multiplier, 0.0f);
    base_ += multiplier * clique.allowance();
    total += multiplier * clique.size * clique.size;
    for (size_t a = 0; a < clique.size; ++a)
      for (size_t b = 0; b < a; ++b)
        matrix_(clique.item(a), clique.item(b)) -= multiplier * (clique.sign(a) * clique.sign(b));
  }
  for (size_t i = 0; i < problem.m; ++i)
    for (size_t k = 0; k < i; ++k) matrix_(k, i) = matrix_(i, k);
  const Eigen::VectorXd sizes = Integers(problem.sizes.data(), problem.m, 1).cast<double>();
  const double square = sizes.squaredNorm();
  if (square > 0) {
    // This w makes the sizes an eigenvector, with the eigenvalue one.
    const Eigen::VectorXd image = matrix_ * sizes / square;
    const Eigen::VectorXd w = (sizes.dot(image) + 1) / (2 * square) * sizes - image;
    matrix_ += sizes * w.transpose() + w * sizes.transpose();
    total += 2 * sizes.lpNorm<1>() * w.lpNorm<1>();
  }
  // The sums above are off by fewer roundings of the total than they have terms. A factorisation
  // that ends is exact for a matrix within m + 1 roundings of its trace (Rump, 2006), and u'u = m.
  const double n_roundings = (m + 1) * (m + 1) + point.cliques.size() + 16;
  margin_ = 4 * std::numeric_limits<double>::epsilon() * n_roundings * total;
  work_ = 3000.0 * point.cliques.size() + 1000 * m * m;
}

bool DualBound::proves_below(double limit) {
  const double m = matrix_.rows(), room = limit / scale_ - base_;
  // The shift adds to the trace, so it has a margin of its own.
  const double shift = 2 * (room - 1e-9 * std::abs(room) - margin_) / m;
  if (!std::isfinite(shift)) return false;
  Eigen::MatrixXd shifted = matrix_;
  shifted.diagonal().array() += shift;
  work_ += m * m * (8 * m + 300);
  return factor_in_place(shifted) && shifted.diagonal().allFinite();
}

double DualBound::bound() {
  constexpr size_t kMaxTries = 16;
  double room = 1e-3 * matrix_.rows();
  for (size_t k = 0; k < kMaxTries; ++k, room *= 3)
    if (proves_below((base_ + room) * scale_)) return (base_ + room) * scale_;
  return INFINITY;
}

}  // namespace rca
