// Proves a bound on a Subproblem from any multipliers.
//
// Adding multiples of clique inequalities to the objective can only raise it, and makes it
// u'Mu / 2 + allowances. For any y, u'Mu = Σ y − u'(Diag(y) − M)u, and on balanced signs that
// matrix may also gain a w' + w a', for the sizes a and any w. If a shift t then makes it positive
// definite, which a Cholesky factorisation shows, no signs give more than (Σ y + m t) / 2 +
// allowances.
#pragma once

#include "graph/relaxation.hpp"

namespace rca {

// Bounds are without the subproblem's constant.
class DualBound {
 public:
  DualBound(const Subproblem& problem, const RelaxedPoint& point, const Eigen::VectorXf& stiffness);

  // True only if all signs give less than this, whatever the rounding.
  bool proves_below(double limit);

  // A bound that is proved, and not far above the least that could be.
  double bound();

  double work() const { return work_; }

 private:
  Eigen::MatrixXd matrix_;
  double scale_, base_, margin_, work_ = 0;
};

}  // namespace rca
