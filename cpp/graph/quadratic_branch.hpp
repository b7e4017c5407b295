// The largest u' G u over signs u, by branch and bound: the centroid method if any signs will do,
// and a minimum bisection if they must balance. The last k items are solved for growing k, and for
// each count of plus signs that a balanced whole can leave them. A branch is bounded by its own
// value, the best that its pull on the free items can add, and their optimum among themselves.
#pragma once

#include "enumerate/criss_cross.hpp"
#include "enumerate/sign_walker.hpp"

namespace rca {

// G is symmetric and its diagonal does not count. Nothing if that takes over `max_work` updates
// of an item's pull.
std::optional<Signs> best_quadratic_signs(IntMatrix gains, bool balanced, double max_work,
                                          Team& team);

}  // namespace rca
