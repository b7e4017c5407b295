// The distribution of the cut, sum of min(u_j, v_j), over all splits of a table's rows, by size.
//
// One sweep fills an exact histogram. Where cuts span more values than it has bins, further sweeps
// look only inside the bins that hold a wanted rank, until each is known exactly.
#pragma once

#include "enumerate/sign_walker.hpp"
#include "support/team.hpp"

namespace rca {

struct Allocation {
  int shift;  // Bin b counts the cuts c with c >> shift == b.
  size_t n_bins;
  std::vector<uint64_t> histogram;  // [size - 1][bin]; a split into halves counts from both sides.
  std::vector<int64_t> cuts;        // The cut at each wanted rank.
};

// `ranks` has a row for each size from 1 to rows / 2; rank 0 is the smallest cut.
Allocation allocation(IntMatrix weights, MatrixView<int64_t> ranks, Team& team);

}  // namespace rca
