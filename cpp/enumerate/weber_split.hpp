// The split of a table's rows with the least Weber loss.
//
// Equal rows merge, and then the rows or the columns are searched, whichever tree is smaller.
// An optimal cut is at most about sqrt(n) / 2 times one row's weight, so pruning removes nearly
// everything, and a short trial often settles a table whose full tree is out of reach.
#pragma once

#include "enumerate/best_splits.hpp"

namespace rca {

enum class SplitMethod { exact, rows, columns, heuristic };

struct SplitOptions {
  SplitMethod method;
  size_t max_sides;
  double max_work;
  size_t n_starts;
  uint64_t seed;
};

struct Split {
  std::vector<Side> sides;  // The best first, then its ties. Empty if the work was refused.
  std::vector<uint8_t> column_side;
  size_t distinct_rows = 0, shared_columns = 0;
  double log2_work = 0;  // Of the search without pruning.
};

// The weights are positive and sum to less than 2^60; there are two rows or more.
Split weber_split(CsrView<int64_t> table, const SplitOptions& options, Team& team);

}  // namespace rca
