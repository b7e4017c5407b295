// Keeps the best splits that a search has found so far, and tells the search's threads which
// branches can still match them.
//
// A split is named by the rows of its smaller side; of two halves, by the one with row 0. Its "cut"
// is the sum over the columns of the smaller of their totals on the two sides. Its loss is cut /
// phi(size), with phi(s) = sqrt(s (n - s) / n). Losses are compared exactly, and ties are ordered
// by size and then by rows, so the result does not depend on the order in which splits are offered.
#pragma once

#include <algorithm>
#include <cmath>
#include <set>

#include "enumerate/weber/row_groups.hpp"

namespace rca {

using Side = std::vector<int32_t>;

// Any `take` of the rows in these groups.
struct Pool {
  std::vector<int32_t> groups;
  int64_t take;
};

// The squared loss over n, in floating point.
inline double split_score(double cut, int64_t size, int64_t n_rows) {
  return cut * cut / static_cast<double>(size * (n_rows - size));
}

// Wider than the rounding error of a score, so that no tie is pruned.
constexpr double kScoreSlack = 1 + 1e-13;

// A cut, and the size of its smaller side.
struct SplitValue {
  int64_t cut = 0, size = 0;
};

// The sizes of the smaller side that a search must cover.
struct SizeRange {
  int64_t smallest, largest;

  bool empty() const { return smallest > largest; }
  int64_t count() const { return largest - smallest + 1; }
};

// Single rows need no search.
inline SizeRange all_sizes(const RowGroups& groups) { return {2, groups.n_rows / 2}; }

class BestSplits {
 public:
  BestSplits(const RowGroups& groups, size_t limit) : groups_(groups), limit_(limit) {}

  // False only if this cut at this size is surely worse than the best.
  bool admits(double cut, int64_t size) const {
    return cut * cut <= score_.load(std::memory_order_relaxed) *
                            static_cast<double>(size * (groups_.n_rows - size));
  }

  // About the largest cut that is admitted at this size.
  double max_cut(int64_t size) const { return std::sqrt(score_ * size * (groups_.n_rows - size)); }

  // Prunes as if a split of this value had been found.
  void bound(SplitValue value) {
    score_ =
        std::min<double>(score_, split_score(value.cut, value.size, groups_.n_rows) * kScoreSlack);
  }

  // Offers every side made of one choice from each pool, at most half the rows in all.
  void offer(int64_t cut, const std::vector<Pool>& pools);

  // The most that one row of an optimal side of `size` rows or more can add to the cut:
  // loss * (phi(size) - phi(size - 1)). Were it more, the side would do better without that row.
  // Nor can a row of the other side save more than this by joining.
  double max_row_cost(int64_t size) const;

  SplitValue value() const { return value_; }
  std::vector<Side> sides() const { return {sides_.begin(), sides_.end()}; }

 private:
  struct SmallerFirst {
    bool operator()(const Side& a, const Side& b) const {
      return a.size() != b.size() ? a.size() < b.size() : a < b;
    }
  };

  int compare_with_best(int64_t cut, int64_t size) const;
  bool keep(Side side);

  const RowGroups& groups_;
  const size_t limit_;
  std::atomic<double> score_{1e300};
  std::mutex mutex_;
  SplitValue value_;
  std::set<Side, SmallerFirst> sides_;
};

}  // namespace rca
