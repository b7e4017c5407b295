// A search tree for the best split (see tree_search.hpp) that branches on the rows. Each level says
// how many rows of one group of equal rows join the smaller side. Placing more rows never lowers
// the cut, so the cut of the rows placed so far is a lower bound for the branch.
#pragma once

#include <algorithm>
#include <cmath>

#include "enumerate/weber/best_splits.hpp"

namespace rca {

class RowTree {
 public:
  RowTree(const RowGroups& groups, SizeRange sizes, BestSplits& best)
      : groups_(groups),
        open_sizes_(sizes),
        best_(best),
        unplaced_(groups.n_rows),
        sides_(groups.profiles.columns) {
    // The levels ignore the open sizes, which plans of the first release do not hold.
    const double max_row_cost = best.max_row_cost(2);
    for (size_t group = 0; group < groups.size(); ++group) {
      // An optimum divides a group only if its rows are nearly indifferent between the sides,
      // and then each of them pays almost half its weight.
      const int64_t count = groups.count(group);
      const double cost = count * (groups.sums[group] - max_row_cost) / 2 / kScoreSlack;
      const bool divisible = count > 1 && best.admits(cost, groups.n_rows / 2);
      levels_.push_back({static_cast<int32_t>(group), count, divisible ? 1 : count,
                         static_cast<int64_t>(cost), 0});
    }
    std::stable_sort(levels_.begin(), levels_.end(), [&](const Level& a, const Level& b) {
      return a.count * groups.sums[a.group] > b.count * groups.sums[b.group];
    });
  }

  size_t depth() const { return levels_.size(); }
  int32_t choices(size_t level) const { return levels_[level].count / levels_[level].stride + 1; }

  double log2_work() const {
    double log2_leaves = -1;
    for (size_t level = 0; level < depth(); ++level) log2_leaves += std::log2(choices(level));
    return log2_leaves + std::log2(std::max<double>(groups_.profiles.columns, 32));
  }

  // Returns the work done.
  int64_t enter(size_t level, int32_t choice) {
    levels_[level].taken = choice * levels_[level].stride;
    return place<1>(levels_[level]);
  }
  void leave(size_t level) { place<-1>(levels_[level]); }

  int64_t examine() const { return 0; }
  bool promising() const {
    const int64_t largest = std::min(size_ + unplaced_, open_sizes_.largest);
    return size_ <= largest && largest >= open_sizes_.smallest &&
           best_.admits(std::max(cut_, division_cost_), largest);
  }

  double tightness() const { return cut_ / best_.max_cut(open_sizes_.largest); }

  int64_t offer_leaf() {
    std::vector<Pool> pools;
    for (const Level& level : levels_)
      if (level.taken > 0) pools.push_back({{level.group}, level.taken});
    best_.offer(cut_, pools);
    return depth() + size_;
  }

 private:
  struct Level {
    int32_t group;
    int64_t count, stride, division_cost, taken;
  };
  struct ColumnSides {
    int64_t smaller, larger;
  };

  template <int kSign>
  int64_t place(const Level& level) {
    const int64_t taken = kSign * level.taken, left = kSign * level.count - taken;
    const Csr<int64_t>& profiles = groups_.profiles;
    const int64_t begin = profiles.starts[level.group], end = profiles.starts[level.group + 1];
    int64_t change = 0;
    for (int64_t k = begin; k < end; ++k) {
      ColumnSides& column = sides_[profiles.indices[k]];
      const ColumnSides after{column.smaller + taken * profiles.values[k],
                              column.larger + left * profiles.values[k]};
      change += std::min(after.smaller, after.larger) - std::min(column.smaller, column.larger);
      column = after;
    }
    cut_ += change;
    size_ += taken;
    unplaced_ -= kSign * level.count;
    if (taken != 0 && left != 0) division_cost_ += kSign * level.division_cost;
    return end - begin;
  }

  const RowGroups& groups_;
  const SizeRange open_sizes_;
  BestSplits& best_;
  std::vector<Level> levels_;
  int64_t cut_ = 0, division_cost_ = 0, size_ = 0, unplaced_;
  AlignedVector<ColumnSides> sides_;
};

}  // namespace rca
