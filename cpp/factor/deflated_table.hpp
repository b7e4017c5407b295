// Runs the local search of enumerate/signs/criss_cross.hpp for a taxicab axis of a sparse table X.
// Earlier axes are subtracted from X as outer products, without forming the dense difference.
#pragma once

#include "enumerate/signs/criss_cross.hpp"

namespace rca {

// One sign for each column of X − left right'.
Signs search_deflated(CsrView<double> table, MatrixView<double> left, MatrixView<double> right,
                      const SignStarts& starts, Deadline deadline, Team& team);

}  // namespace rca
