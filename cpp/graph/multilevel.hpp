// A heuristic bisection of a large graph, after Hendrickson and Leland (1995) and Karypis and Kumar
// (1998): shrink it step by step, cut the smallest graph, and refine that cut at each step back.
// Small graphs are cheap, so the way down forks on them, and the better cut is kept.
#pragma once

#include "graph/refine.hpp"

namespace rca {

// The best of `n_starts` runs, and the first of those that tie. The sides differ in size by at most
// one.
Sides multilevel_bisection(CsrView<double> links, size_t n_starts, uint64_t seed, Team& team);

}  // namespace rca
