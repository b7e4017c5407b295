#include "enumerate/weber/best_splits.hpp"

#include <algorithm>
#include <cmath>

namespace rca {
namespace {

using Wide = unsigned __int128;

// cut * cut * factor, as its high 128 and low 64 bits.
std::pair<Wide, uint64_t> square_times(uint64_t cut, uint64_t factor) {
  const Wide square = Wide{cut} * cut;
  const Wide low = Wide{static_cast<uint64_t>(square)} * factor;
  return {(square >> 64) * factor + (low >> 64), static_cast<uint64_t>(low)};
}

// Walks through the sides that some pools allow, in lexicographic order.
class SideWalker {
 public:
  SideWalker(const RowGroups& groups, const std::vector<Pool>& pools) {
    for (const Pool& pool : pools) {
      for (int32_t group : pool.groups)
        for (int64_t k = groups.member_starts[group]; k < groups.member_starts[group + 1]; ++k)
          rows_.push_back({groups.members[k], lacking_.size(), false});
      lacking_.push_back(pool.take);
    }
    std::sort(rows_.begin(), rows_.end(), [](auto& a, auto& b) { return a.row < b.row; });
    fill_from(0);
  }

  Side side() const {
    Side taken;
    for (const Candidate& candidate : rows_)
      if (candidate.taken) taken.push_back(candidate.row);
    return taken;
  }

  // Gives up the last row that a later one of its pool can replace.
  bool advance() {
    std::vector<bool> spare(lacking_.size());
    for (size_t k = rows_.size(); k-- > 0;) {
      Candidate& candidate = rows_[k];
      if (!candidate.taken) {
        spare[candidate.pool] = true;
        continue;
      }
      candidate.taken = false;
      ++lacking_[candidate.pool];
      if (spare[candidate.pool]) {
        fill_from(k + 1);
        return true;
      }
    }
    return false;
  }

 private:
  struct Candidate {
    int32_t row;
    size_t pool;
    bool taken;
  };

  void fill_from(size_t first) {
    for (size_t k = first; k < rows_.size(); ++k) {
      rows_[k].taken = lacking_[rows_[k].pool] > 0;
      if (rows_[k].taken) --lacking_[rows_[k].pool];
    }
  }

  std::vector<Candidate> rows_;
  std::vector<int64_t> lacking_;
};

}  // namespace

// Returns -1, 0 or 1 as this split's loss is below, equal to or above the best.
int BestSplits::compare_with_best(int64_t cut, int64_t size) const {
  if (value_.size == 0) return -1;
  const auto offered = square_times(cut, value_.size * (groups_.n_rows - value_.size));
  const auto best = square_times(value_.cut, size * (groups_.n_rows - size));
  if (offered == best) return 0;
  return offered < best ? -1 : 1;
}

// Adds a side to the list of ties if there is room. Returns false once no later side of the same
// offer can be kept.
bool BestSplits::keep(Side side) {
  if (2 * static_cast<int64_t>(side.size()) == groups_.n_rows && side[0] != 0) return false;
  if (sides_.size() == limit_ && !SmallerFirst{}(side, *sides_.rbegin())) return false;
  sides_.insert(std::move(side));
  if (sides_.size() > limit_) sides_.erase(std::prev(sides_.end()));
  return true;
}

void BestSplits::offer(int64_t cut, const std::vector<Pool>& pools) {
  int64_t size = 0;
  for (const Pool& pool : pools) size += pool.take;
  std::lock_guard lock(mutex_);
  const int order = compare_with_best(cut, size);
  if (order > 0) return;
  SideWalker walker(groups_, pools);
  // Such a half is offered as its complement too; taking it now would leave no side in hand.
  if (2 * size == groups_.n_rows && walker.side()[0] != 0) return;
  if (order < 0) {
    value_ = {cut, size};
    bound(value_);
    sides_.clear();
  }
  while (keep(walker.side()) && walker.advance()) {
  }
}

double BestSplits::max_row_cost(int64_t size) const {
  // The difference of two roots, in a form that does not cancel.
  const double n = groups_.n_rows;
  const double roots = std::sqrt(size * (n - size)) + std::sqrt((size - 1) * (n - size + 1));
  return std::sqrt(score_) * (n - 2 * size + 1) / roots * kScoreSlack;
}

}  // namespace rca
