// The outer loop of every majorization. Its weights would be infinite at distance zero, so each
// distance d is smoothed to √(d² + ε²). The loop iterates with one ε until progress stalls, which
// ends a "stage", and goes on with a tenth of it.
#pragma once

#include "majorize/configuration.hpp"
#include "majorize/loss.hpp"

namespace rca {

struct Schedule {
  double first, last, tolerance;  // The first and last smoothing.
  size_t max_iterations;
};

struct Fit {
  Points x, y;
  std::vector<int64_t> edges;   // Of the trees or tours, where the method has them.
  std::vector<double> history;  // The smoothed loss after each iteration.
  double loss = 0;              // Without smoothing.
  bool converged = false;
};

// Fills in the history, loss and ending. The descent has smooth(epsilon) and iterate(tolerance),
// which return its sums, and escape(tolerance), a last try that says whether it lowered the loss.
// A stage ends when an iteration gains less than the share kStageTolerance times the smoothing.
template <class Descent>
Fit descend_with_smoothing(Descent& descent, Schedule schedule, Team& team) {
  constexpr double kShrink = 0.1;
  Fit fit;
  double epsilon = schedule.first, before = descent.smooth(epsilon).loss;
  while (!fit.converged && fit.history.size() < schedule.max_iterations) {
    team.check();
    const LossSums sums = descent.iterate(schedule.tolerance);
    fit.history.push_back(sums.loss);
    const double gain = (before - sums.loss) / sums.energy;
    before = sums.loss;
    if (epsilon <= schedule.last) {
      fit.converged = !(gain > schedule.tolerance) && !descent.escape(schedule.tolerance);
    } else if (!(gain > std::max(schedule.tolerance, Descent::kStageTolerance * epsilon))) {
      epsilon = std::max(epsilon * kShrink, schedule.last);
      before = descent.smooth(epsilon).loss;
    }
  }
  fit.loss = descent.smooth(0).loss;
  return fit;
}

}  // namespace rca
