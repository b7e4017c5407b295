// Plans a rotation search from samples of its trees: the order of the rows, the shares of the
// blocks, and the division into parts. It spends a small part of the work that it expects to save.
#pragma once

#include "enumerate/rotations/rotation_search.hpp"

namespace rca {

struct PlanGoal {
  int64_t sought;
  double max_work;  // Of the search.
  bool may_raise;   // Seek a higher value if that is what it takes to stay within max_work.
  double seconds;
};

struct TunedPlan {
  RotationPlan plan;
  int64_t sought;
  double work;  // As estimated.
};

// `guess` is the best known. Short of the time limit, the plan does not depend on the threads.
TunedPlan plan_rotations(MatrixView<int64_t> matrix, const Signs& guess, PlanGoal goal, Team& team);

}  // namespace rca
