#include "graph/quadratic_signs.hpp"

#include <algorithm>
#include <cmath>

#include "graph/semidefinite_search.hpp"
#include "graph/suffix_search.hpp"

namespace rca {
namespace {

// The suffix search's first turn takes about as long as a few relaxations. The semidefinite
// search's turns grow faster, since it is the quicker on hard problems.
constexpr double kLeastTurn = 5e8, kTurnPerPair = 3e4, kTurnGrowth = 2, kShareGrowth = 1.3;
// The other threads wait for the suffix search. So while its forecast is this many powers of two
// above all work so far, it gets only a part of its turn.
constexpr double kHopeless = 12, kHopelessShare = 0.125;

// By how many powers of two a forecast must pass the limit. The first ones are rough, and late ones
// run high just when little is left to do.
double forecast_doubt(double share_spent) {
  return share_spent > 0.05 && share_spent < 0.3 ? 1 : 3;
}

}  // namespace

BoundedSigns best_quadratic_signs(QuadraticProblem problem, const Signs& guess,
                                  QuadraticMethod method, QuadraticLimits limits, Team& team) {
  const Deadline deadline(limits.seconds);
  const double n = problem.size();
  SuffixSearch suffixes(problem, deadline, team);
  SemidefiniteSearch tree(problem, guess, method == QuadraticMethod::semidefinite, deadline, team);
  bool has_suffixes = method != QuadraticMethod::semidefinite;
  bool has_tree = method != QuadraticMethod::suffix;
  const auto work_left = [&] { return limits.max_work - suffixes.work() - tree.work(); };

  double share = 2;
  for (double turn = kLeastTurn + kTurnPerPair * n * n;
       (has_suffixes || has_tree) && work_left() > 0 && !deadline.has_passed();
       turn *= kTurnGrowth, share *= kShareGrowth) {
    const double doubt = forecast_doubt(tree.work() / limits.max_work);
    const double ceiling = limits.forecasts ? std::log2(limits.max_work) + doubt : INFINITY;
    const bool is_hopeless = has_tree && tree.work() > 0 &&
                             suffixes.log2_forecast() > std::log2(tree.work()) + kHopeless;
    const double own_turn = is_hopeless ? kHopelessShare * turn : turn;
    // A search that is nearly done is not interrupted.
    if (has_suffixes && suffixes.advance(std::min(own_turn, work_left()), work_left()))
      return {suffixes.optimum(), suffixes.optimum().value, 0};
    if (has_tree && work_left() > 0) {
      if (tree.advance(std::min(share * turn, work_left()), ceiling)) break;
      has_tree = tree.log2_forecast() <= ceiling;
    }
    if (!has_tree && suffixes.work() > std::min(limits.max_work / 100, 1e11))
      has_suffixes = has_suffixes && suffixes.log2_forecast() <= ceiling;
  }
  const double forecast = std::min(suffixes.log2_forecast(), tree.log2_forecast());
  return {tree.best(), tree.upper_bound(), std::max(forecast, std::log2(limits.max_work))};
}

}  // namespace rca
