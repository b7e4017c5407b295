// A search tree for the best split (see tree_search.hpp) that branches on the columns. Each level
// assigns one column to the larger or the smaller side. A row adds to the cut its weight in the
// columns of the other side. At a leaf, sorting the rows by how much more they add on the smaller
// side gives the best side of every size.
//
// Two facts drop branches. In an optimal split, a row with well over half its weight in one side's
// columns must be on that side: it is "bound" to it. And each column may be taken to be on the side
// that has most of its weight, so a branch ends if the bound rows alone contradict a column's side.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "enumerate/weber/best_splits.hpp"

namespace rca {

class ColumnTree {
 public:
  ColumnTree(const RowGroups& groups, SizeRange sizes, BestSplits& best)
      : groups_(groups),
        open_sizes_(sizes),
        best_(best),
        columns_(std::make_shared<Csr<int64_t>>(transpose(groups.profiles.view()))),
        order_(groups.profiles.columns),
        chosen_(order_.size()),
        eligible_(groups.n_rows) {
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(), [&](int32_t a, int32_t b) {
      return groups.column_totals[a] > groups.column_totals[b];
    });
    const auto max_row_cost = static_cast<int64_t>(best.max_row_cost(sizes.smallest));
    rows_.reserve(groups.size());
    for (size_t group = 0; group < groups.size(); ++group)
      rows_.push_back({/*on_smaller=*/0, /*on_larger=*/0,
                       /*binding=*/(groups.sums[group] + max_row_cost) / 2, groups.count(group)});
  }

  size_t depth() const { return order_.size(); }
  int32_t choices(size_t) const { return 2; }

  static double log2_work(const RowGroups& groups) {
    return groups.profiles.columns - 1.0 + std::log2(std::max<double>(groups.size(), 32));
  }

  // Returns the work done.
  int64_t enter(size_t level, int32_t choice) {
    chosen_[level] = choice;
    return place<1>(level);
  }
  void leave(size_t level) { place<-1>(level); }

  int64_t examine() const { return 0; }
  bool promising() const {
    return !is_contradicted_ && eligible_ >= open_sizes_.smallest &&
           best_.admits(least_cut_, std::min(eligible_, open_sizes_.largest));
  }

  double tightness() const {
    return least_cut_ / best_.max_cut(std::min(eligible_, open_sizes_.largest));
  }

  int64_t offer_leaf() {
    int64_t empty_cut = 0;
    candidates_.clear();
    for (size_t group = 0; group < rows_.size(); ++group) {
      const Row& row = rows_[group];
      empty_cut += row.count * row.on_smaller;
      if (row.eligible())
        candidates_.push_back({row.on_larger - row.on_smaller, static_cast<int32_t>(group)});
    }
    std::sort(candidates_.begin(), candidates_.end());

    // An offer is costly, so first find how good the best size is.
    double least = 1e300;
    for_each_size(empty_cut, [&](int64_t cut, int64_t size, size_t) {
      least = std::min(least, split_score(cut, size, groups_.n_rows));
    });
    for_each_size(empty_cut, [&](int64_t cut, int64_t size, size_t last) {
      if (best_.admits(cut, size) && split_score(cut, size, groups_.n_rows) <= least * kScoreSlack)
        offer(cut, size, candidates_[last].extra);
    });
    return rows_.size() + 4 * eligible_;
  }

 private:
  struct Row {
    int64_t on_smaller, on_larger;  // Its weight on the columns placed with each side.
    int64_t binding;  // More than this on one side binds it to that side in an optimal split.
    int64_t count;

    bool eligible() const { return on_larger <= binding; }
    int64_t least_cost() const { return eligible() ? std::min(on_smaller, on_larger) : on_smaller; }
  };

  // A group that may join the smaller side, and how much more each of its rows adds to the cut
  // there.
  struct Joiner {
    int64_t extra;
    int32_t group;

    bool operator<(const Joiner& other) const {
      return extra < other.extra || (extra == other.extra && group < other.group);
    }
  };

  // Adds the level's column to its side, or with kSign = -1 takes it back. Returns the work.
  template <int kSign>
  int64_t place(size_t level) {
    const Csr<int64_t>& columns = *columns_;
    const int64_t begin = columns.starts[order_[level]], end = columns.starts[order_[level] + 1];
    const auto weight = chosen_[level] ? &Row::on_smaller : &Row::on_larger;
    const auto other_weight = chosen_[level] ? &Row::on_larger : &Row::on_smaller;
    int64_t cut_change = 0, eligible_change = 0, against = 0;
    for (int64_t k = begin; k < end; ++k) {
      Row& row = rows_[columns.indices[k]];
      const Row before = row;
      row.*weight += kSign * columns.values[k];
      // This loop is most of the search, so it multiplies by conditions and does not jump on them.
      cut_change += row.count * (row.least_cost() - before.least_cost());
      eligible_change += row.count * (row.eligible() - before.eligible());
      against += (row.*other_weight > row.binding) * row.count * columns.values[k];
    }
    // A column with equal weight on both sides goes with the larger.
    const int64_t lead = 2 * against - groups_.column_totals[order_[level]];
    is_contradicted_ = kSign > 0 && (chosen_[level] ? lead >= 0 : lead > 0);
    least_cut_ += cut_change;
    eligible_ += eligible_change;
    return end - begin;
  }

  // Calls visit(cut, size, last candidate taken) as the candidates join one row at a time.
  template <class Visit>
  void for_each_size(int64_t cut, Visit visit) const {
    int64_t size = 0;
    for (size_t k = 0; k < candidates_.size(); ++k)
      for (int64_t left = rows_[candidates_[k].group].count; left > 0; --left) {
        ++size;
        if (size > open_sizes_.largest) return;
        cut += candidates_[k].extra;
        visit(cut, size, k);
      }
  }

  // Offers the sides that take every row whose extra is below `last_extra`, and fill up with any of
  // those at just that.
  void offer(int64_t cut, int64_t size, int64_t last_extra) {
    Pool cheaper{}, tied{};
    for (auto [extra, group] : candidates_) {
      if (extra > last_extra) break;
      Pool& pool = extra < last_extra ? cheaper : tied;
      pool.groups.push_back(group);
      if (extra < last_extra) cheaper.take += rows_[group].count;
    }
    tied.take = size - cheaper.take;
    best_.offer(cut, {cheaper, tied});
  }

  const RowGroups& groups_;
  const SizeRange open_sizes_;
  BestSplits& best_;
  std::shared_ptr<const Csr<int64_t>> columns_;
  std::vector<int32_t> order_;
  AlignedVector<int32_t> chosen_;
  AlignedVector<Row> rows_;
  int64_t least_cut_ = 0, eligible_;
  bool is_contradicted_ = false;  // Whether the bound rows contradict the column just placed.
  std::vector<Joiner> candidates_;
};

}  // namespace rca
