// The local search for a taxicab axis of a sparse table X, less the outer products of earlier axes.
#pragma once

#include "enumerate/signs/criss_cross.hpp"

namespace rca {

// One sign for each column of X − left right'.
Signs search_deflated(CsrView<double> table, MatrixView<double> left, MatrixView<double> right,
                      const SignStarts& starts, Deadline deadline, Team& team);

}  // namespace rca
