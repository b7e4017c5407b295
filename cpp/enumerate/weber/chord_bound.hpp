// Computes a lower bound on the cut of a side after k more rows have joined it.
//
// A column with total c and weight u on the side adds min(u, c - u) to the cut. That function of u
// is concave, so it lies above its chord over the range of weights that the new rows can bring.
// With each function replaced by its chord, the cut is linear in the rows: each row adds a fixed
// amount, its "price". So no k rows add less than the sum of the k lowest prices.
#pragma once

#include <algorithm>
#include <limits>

#include "enumerate/weber/row_groups.hpp"

namespace rca {

// A group whose rows may join the side, and the price of each.
struct Candidate {
  int32_t group;
  double price = 0;
};

inline std::vector<Candidate> all_candidates(const RowGroups& groups) {
  std::vector<Candidate> candidates(groups.size());
  for (size_t group = 0; group < groups.size(); ++group) candidates[group].group = group;
  return candidates;
}

class ChordBound {
 public:
  explicit ChordBound(const RowGroups& groups)
      : groups_(groups),
        table_(groups.profiles.view()),
        slack_(std::numeric_limits<double>::epsilon() * (table_.columns + groups.n_rows + 16)),
        inside_(table_.columns),
        supplies_(table_.columns),
        slopes_(table_.columns) {}

  int64_t cut() const { return cut_; }

  // Adds rows of a group to the side, or takes them away. Returns the work done.
  int64_t add(int32_t group, int64_t count) {
    if (count == 0) return 0;
    for (int64_t k = table_.starts[group]; k < table_.starts[group + 1]; ++k) {
      const int32_t j = table_.indices[k];
      cut_ -= column_cut(j, inside_[j]);
      inside_[j] += count * table_.values[k];
      cut_ += column_cut(j, inside_[j]);
    }
    return table_.starts[group + 1] - table_.starts[group];
  }

  // Notes what the candidates can bring to each column. Returns the work of this and of `price`.
  int64_t measure(const std::vector<Candidate>& candidates) {
    constexpr int64_t kSortingWork = 16;
    std::fill(supplies_.begin(), supplies_.end(), Supply{});
    int64_t work = table_.columns;
    for (const Candidate& candidate : candidates) {
      const int64_t count = groups_.count(candidate.group);
      const int64_t begin = table_.starts[candidate.group],
                    end = table_.starts[candidate.group + 1];
      for (int64_t k = begin; k < end; ++k) {
        Supply& supply = supplies_[table_.indices[k]];
        supply.total += count * table_.values[k];
        supply.largest = std::max(supply.largest, table_.values[k]);
      }
      work += end - begin + kSortingWork;
    }
    return work;
  }

  // Prices the measured candidates, of which at most `wanted` rows join, and sorts them by price.
  void price(std::vector<Candidate>& candidates, int64_t wanted) {
    for (size_t j = 0; j < table_.columns; ++j) {
      const Supply& supply = supplies_[j];
      if (supply.total == 0) continue;
      const int64_t reach = std::min<__int128>(supply.total, __int128{supply.largest} * wanted);
      const double rise = column_cut(j, inside_[j] + reach) - column_cut(j, inside_[j]);
      slopes_[j] = rise / reach - slack_;
    }
    for (Candidate& candidate : candidates) {
      double sum = 0;
      for (int64_t k = table_.starts[candidate.group]; k < table_.starts[candidate.group + 1]; ++k)
        sum += slopes_[table_.indices[k]] * table_.values[k];
      candidate.price = sum;
    }
    std::sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
      return a.price != b.price ? a.price < b.price : a.group < b.group;
    });
    least_cuts_.assign(1, cut_ * (1 - slack_));
    for (const Candidate& candidate : candidates)
      for (int64_t left = groups_.count(candidate.group); left > 0; --left) {
        if (can_add(wanted)) return;
        least_cuts_.push_back(least_cuts_.back() + candidate.price);
      }
  }

  // After `price`: whether there are that many rows, and a bound on the cut once they have joined.
  bool can_add(int64_t count) const { return static_cast<size_t>(count) < least_cuts_.size(); }
  double least_cut(int64_t count) const { return std::max(least_cuts_[count], 0.0); }
  double least_cut_with(const Candidate& one_of_them, int64_t count) const {
    return std::max(least_cuts_[count - 1] + one_of_them.price, 0.0);
  }

 private:
  struct Supply {
    int64_t total = 0, largest = 0;
  };

  int64_t column_cut(size_t j, int64_t inside) const {
    return std::min(inside, groups_.column_totals[j] - inside);
  }

  const RowGroups& groups_;
  const CsrView<int64_t> table_;
  // Taken off each unit of weight, it outweighs the rounding of a slope and of all sums after it.
  const double slack_;
  int64_t cut_ = 0;
  AlignedVector<int64_t> inside_;
  AlignedVector<Supply> supplies_;
  AlignedVector<double> slopes_, least_cuts_;
};

}  // namespace rca
