// The split of a table's rows with the least Weber loss.
//
// Equal rows merge, and then the rows or the columns are searched, whichever tree is smaller.
// An optimal cut is at most about sqrt(n) / 2 times one row's weight, so pruning removes nearly
// everything, and a short trial often settles a table whose full tree is out of reach.
#pragma once

#include "enumerate/best_splits.hpp"
#include "enumerate/tree_search.hpp"

namespace rca {

enum class SplitMethod { exact, rows, columns, heuristic };

struct SplitOptions {
  SplitMethod method;
  size_t max_sides;
  double max_work;
  size_t n_starts;
  uint64_t seed;
  bool defers = false;  // Leave a long search to search_shard.
};

// The subtrees that are left to search. The trees' levels depend on `seed`, the best split when
// they were made. Checkpoints hold plans, so the order of levels and choices must not change.
struct SplitPlan {
  bool by_rows;
  SplitValue seed;
  std::vector<Path> paths;
};

struct Split {
  std::vector<Side> sides;  // The best first, then its ties. Empty if the work was refused.
  SplitValue value;
  size_t distinct_rows = 0, shared_columns = 0;
  double log2_work = 0;  // Of the search without pruning.
  SplitPlan plan{};      // If it has paths, `sides` are only the best so far.
  Forecast forecast;
};

// The weights are positive and sum to less than 2^60; there are two rows or more.
Split weber_split(CsrView<int64_t> table, const SplitOptions& options, Team& team);

// The best splits below a plan's paths; perhaps none, if all are worse than `known`.
Split search_shard(CsrView<int64_t> table, const SplitPlan& plan, SplitValue known,
                   size_t max_sides, Team& team);

// A column joins the side only if more than half its weight is there.
std::vector<uint8_t> columns_with(CsrView<int64_t> table, const Side& side);

}  // namespace rca
