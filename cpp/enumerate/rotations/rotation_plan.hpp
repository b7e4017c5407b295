// Plans a rotation search (rotation_search.hpp). Any plan gives the optimum, but a good one takes
// many times less work.
//
// - It orders the rows (rotation_order.hpp).
// - It tunes the blocks' shares in rounds. Each round estimates the trees from a sample
//   (rotation_sample.hpp), and shifts the shares so that more is needed where that saves most work.
// - It repeats both for other orders, and keeps the best.
// - It divides each rotation into parts that threads or machines can search separately.
//
// Planning stops once its own work reaches a small share of the search's estimated work.
#pragma once

#include "enumerate/rotations/rotation_search.hpp"

namespace rca {

struct PlanGoal {
  int64_t sought;   // The least norm of interest.
  double max_work;  // The limit on the work of the search.
  bool may_raise;   // Seek a higher value if that is what it takes to stay within max_work.
  double seconds;   // The limit on the time for planning.
};

struct TunedPlan {
  RotationPlan plan;
  int64_t sought;
  double work;  // As estimated.
};

// `guess` has the best signs known. Unless time runs out, the plan does not depend on the threads.
TunedPlan plan_rotations(MatrixView<int64_t> matrix, const Signs& guess, PlanGoal goal, Team& team);

}  // namespace rca
