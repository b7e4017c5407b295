// A heuristic bisection of a large graph, after Hendrickson and Leland (1995) and Karypis and Kumar
// (1998). It shrinks the graph step by step (coarsen.hpp), bisects the smallest graph, and then
// undoes the steps, improving the bisection after each (refine.hpp). Small graphs take little time,
// so they are shrunk and bisected in more than one way, and the better cut is kept.
#pragma once

#include "graph/refine.hpp"

namespace rca {

// The best of `n_starts` runs, and the first of those that tie. The sides differ in size by at most
// one.
Sides multilevel_bisection(CsrView<double> links, size_t n_starts, uint64_t seed, Team& team);

}  // namespace rca
