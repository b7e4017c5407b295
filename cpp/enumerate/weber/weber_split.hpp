// Finds the split of a table's rows with the least Weber loss, which best_splits.hpp defines.
//
// Equal rows are merged, and the best single row is the first split to beat. A short search solves
// most small tables. Otherwise size_bounds.hpp rules out most sizes of the smaller side, or all.
// The remaining sizes are searched by rows, by columns or size by size, whichever a sample of each
// tree forecasts to be the least work.
#pragma once

#include <limits>

#include "enumerate/weber/best_splits.hpp"
#include "enumerate/weber/tree_search.hpp"

namespace rca {

// `sizes` is for tests: it takes the bounds and the SizeTree, however easy the table.
enum class SplitMethod { exact, rows, columns, sizes, heuristic };

// Checkpoints hold these numbers.
enum class TreeKind { columns = 0, rows = 1, sizes = 2 };

struct SplitOptions {
  SplitMethod method;
  size_t max_sides;
  double max_work;
  size_t n_starts;
  uint64_t seed;
  bool defers = false;       // Leave a long search to search_shard.
  bool may_give_up = false;  // If a proof is refused, go on to seek a good split.
  double seconds = std::numeric_limits<double>::infinity();
};

// The subtrees that are left to search. The trees' levels depend on `seed`, the best split when
// they were made. Checkpoints hold plans, so the order of levels and choices must not change.
struct SplitPlan {
  TreeKind tree;
  SizeRange sizes;
  SplitValue seed;
  std::vector<Path> paths;
};

struct Split {
  std::vector<Side> sides;  // The best first, then its ties.
  SplitValue value;
  bool is_proved = true;  // False if an exact search was refused, or ran out of time.
  double least_loss = 0;  // Then no side of two rows or more has a smaller loss.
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
