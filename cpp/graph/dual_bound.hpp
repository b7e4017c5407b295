// Proves an upper bound on a Subproblem from the multipliers that relaxation.hpp found, however
// inaccurate they are.
//
// Adding non-negative multiples of the clique inequalities (cliques.hpp) to the objective can only
// raise it. The result has the form u'Mu / 2 + c, where c sums the multiples of the cliques'
// allowances. For any vector y, u'Mu = Σ y − u'(Diag(y) − M)u. If the signs must balance, then a'u
// = 0 for the groups' sizes a, so a w' + w a' may be added to that matrix for any w.
//
// If adding t to its diagonal makes the matrix positive definite, which a Cholesky factorisation
// shows, then no m signs give more than (Σ y + m t) / 2 + c.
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
