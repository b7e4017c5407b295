// Computes one step of the search in median.hpp, by minimising a model of the cost. The model has
// the exact distance to the anchor, whose weight is `kink`, and the other distances to second
// order.
//
// The "stiffness" is the sum of those points' weights over their distances. If the stiffness alone
// stands in for the Hessian, the model lies above the cost. The step is then Weiszfeld's, or Vardi
// and Zhang's when it starts on the anchor.
#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace rca {

template <int D>
using Point = Eigen::Matrix<double, D, 1>;

// I − share × Σ c u u' / Σ c: the Hessian over the stiffness when `share` is one.
template <int D>
class Curvature {
 public:
  using Bend = Eigen::Matrix<double, D, D>;

  Curvature(const Bend& bend, const Point<D>&, double stiffness, double share)
      : matrix_(Bend::Identity() - bend * (share / stiffness)) {}

  Point<D> times(const Point<D>& v) const { return matrix_ * v; }
  void shift(double by) { inverse_ = (matrix_ + by * Bend::Identity()).inverse(); }
  Point<D> solve_shifted(const Point<D>& v) const { return inverse_ * v; }

 private:
  Bend matrix_, inverse_;
};

// Σ c u u' / Σ c has trace one, so at most one direction can make the Hessian nearly singular.
// That direction is followed by power iteration, and the others share the rest of the trace.
template <>
class Curvature<Eigen::Dynamic> {
 public:
  using Bend = Eigen::VectorXd;

  Curvature(const Bend& bend, const Bend& direction, double stiffness, double share)
      : axis_(bend / stiffness) {
    const double reach = axis_.dot(direction);
    const double top = reach > 0 ? std::min(axis_.squaredNorm() / reach, 1.0) : 0;
    axis_.normalize();
    along_ = 1 - share * top;
    across_ = 1 - share * (1 - top) / (axis_.size() - 1);
  }

  Bend times(const Bend& v) const { return scaled(v, along_, across_); }
  void shift(double by) { shift_ = by; }
  Bend solve_shifted(const Bend& v) const {
    return scaled(v, 1 / (along_ + shift_), 1 / (across_ + shift_));
  }

 private:
  Bend scaled(const Bend& v, double along, double across) const {
    return across * v + (along - across) * axis_.dot(v) * axis_;
  }

  Bend axis_;
  double along_, across_, shift_ = 0;
};

// Minimises slope'(z − from) + (z − from)' H (z − from) / 2 + kink |z|.
// Unless z = 0, (H + μ) z = H from − slope with μ |z| = kink; Newton's method finds 1 / μ.
template <int D>
Point<D> minimise_model(Curvature<D>& curvature, const Point<D>& from, const Point<D>& slope,
                        double kink, double accuracy) {
  constexpr int kMaxSteps = 30;
  const Point<D> target = curvature.times(from) - slope;
  const double reach = target.norm();
  if (reach <= kink) return Point<D>::Zero(from.size());
  const double most = kink / (reach - kink), away = from.norm();
  double shift = away * most > kink ? kink / away : most;
  for (int step = 0;; ++step) {
    curvature.shift(shift);
    const Point<D> z = curvature.solve_shifted(target);
    const double length = z.norm(), excess = shift * length / kink - 1;
    if (!(std::abs(excess) > accuracy) || step == kMaxSteps) return z;
    const Point<D> unit = z / length;
    const double growth = 1 + excess / curvature.solve_shifted(unit).dot(curvature.times(unit));
    shift = growth * most > shift ? shift / growth : most;
  }
}

}  // namespace rca
