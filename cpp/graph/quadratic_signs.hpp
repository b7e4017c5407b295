// Solves a QuadraticProblem exactly, by alternating between two searches until one finishes. Each
// turn is longer than the last.
//
// suffix_search.hpp is by far the quicker on small problems, on graphs with a small cut, and on
// weights of very different sizes. semidefinite_search.hpp is the quicker on the rest.
#pragma once

#include "graph/quadratic.hpp"

namespace rca {

// The last is for tests: it relaxes even the subproblems that are quicker to enumerate.
enum class QuadraticMethod { both, suffix, semidefinite };

struct QuadraticLimits {
  double max_work, seconds;  // Work is in the units of an enumeration.
  bool forecasts;            // Give up once the work is expected to pass its limit by far.
};

struct BoundedSigns {
  ValuedSigns best;
  int64_t upper_bound;  // The best value, once that is proved.
  double log2_work;     // The forecast, if it gave up.
};

// `guess` is allowed by the problem. Short of the time limit, nothing depends on the threads.
BoundedSigns best_quadratic_signs(QuadraticProblem problem, const Signs& guess,
                                  QuadraticMethod method, QuadraticLimits limits, Team& team);

}  // namespace rca
