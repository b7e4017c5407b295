// Given a class of the high rows, computes the cut for every class of the block. class_walker.hpp
// defines classes, and class_plan.hpp the high rows and the block, which is the batch rows and the
// low rows.
//
// Each lane holds one class of the low rows. In one column, let u and v be the weights that all
// other rows put on the taken and the other side. The low rows have the total weight r there, and
// the lane's class takes t of it. The "lead" is v - u, and the "pivot" c is the lead clamped to
// [-r, r]. The column's part of the cut is then
//
//   min(u + t, v + r - t) = min(u, v) + max(c, 0) + t - max(2t - r, c).
//
// Only the last term depends on both the lane and the other rows. So a table holds the "gap" 2t - r
// for each lane and column, and a column costs one max and one add. That is the same operation as
// in lanes/lane_sweep.hpp, and uses the same vector function.
//
// Its result for a lane is a "score": half the total of the low rows, less what they add to the
// cut.
#pragma once

#include <algorithm>

#include "enumerate/allocation/class_plan.hpp"
#include "enumerate/allocation/run_kernels.hpp"

namespace rca {

// Adjacent lanes whose classes take the same number, `size`, of low rows.
struct Segment {
  size_t size, first, count;
  size_t padded_count;  // Zero unless uniform. Copies of the first lane fill whole vectors.

  // Whether all its classes have equally many subsets, so that vectors can count their scores.
  bool is_uniform() const { return padded_count > 0; }
};

template <class Lane>
class ClassBlock {
 public:
  // The scores of all lanes, for one class of the batch rows. That class takes `size` rows.
  struct Slice {
    size_t size;
    uint64_t n_subsets;
    int64_t base;  // The block adds base - score to the cut.
    const Lane* scores;
    const int64_t* pivots;
  };

  // The memory that one thread needs for `sweep`.
  struct Scratch {
    explicit Scratch(const ClassBlock& block)
        : pivots(kBatch * block.n_open_),
          packed_pivots(kBatch * (block.n_open_ + 1)),
          scores(kBatch * block.n_lanes_) {}
    AlignedVector<int64_t> pivots;
    AlignedVector<uint32_t> packed_pivots;
    AlignedVector<Lane> scores;
  };

  ClassBlock(const ClassPlan& plan, Team& team)
      : plan_(plan),
        team_(team),
        kernels_(kernels_for_short_runs()),
        n_open_(plan.n_open),
        reach_(plan.low().column_totals()),
        half_total_(plan.low().total() / 2),
        batch_(list_classes(plan.batch())),
        low_(list_classes(plan.low())) {
    order_lanes();
    fill_table();
  }

  const LaneKernels& kernels() const { return kernels_; }
  const std::vector<Segment>& segments() const { return segments_; }
  const uint64_t* n_subsets(const Segment& segment) const { return &n_subsets_[segment.first]; }

  // If the plan drops low bits, the exact score is at most this much above a lane's score shifted
  // back.
  int64_t max_error() const { return (n_open_ + 2) * ((int64_t{1} << plan_.dropped_bits) - 1); }

  // One lane's score, computed in 64 bits with no bits dropped.
  int64_t exact_score(const Slice& slice, size_t lane) const {
    const int64_t* const gaps = low_.gaps.data() + ranks_[lane] * n_open_;
    int64_t score = half_total_ - low_.totals[ranks_[lane]];
    for (size_t j = 0; j < n_open_; ++j)
      score += std::max(gaps[j], slice.pivots[j]) - std::max<int64_t>(slice.pivots[j], 0);
    return score;
  }

  // Calls visit(slice) for each class of the batch rows. `leads` is v - u over the high rows.
  template <class Visit>
  void sweep(const int64_t* leads, Scratch& scratch, Visit visit) const {
    // With two batch rows, their classes form a grid: so many copies of one row by so many of the
    // other. One call of the vector function serves a square of two by two.
    const size_t width = batch_.sizes.size() > 1 ? plan_.copies[plan_.first_low - 1] + 1 : 1;
    const size_t height = batch_.sizes.size() / width;
    for (size_t top = 0; top < height; top += 2)
      for (size_t left = 0; left < width; left += 2) {
        team_.check();
        Slice slices[kBatch];
        size_t count = 0;
        for (size_t p = 0; p < kBatch; ++p) {
          const size_t y = top + p / 2, x = left + p % 2;
          if (y >= height || x >= width) continue;
          slices[count] = prepare_slice(leads, y * width + x, p, scratch);
          ++count;
        }
        functions_of<Lane>(kernels_).score(table_.data(), n_lanes_, plan_.kind_counts,
                                           scratch.packed_pivots.data(), scratch.scores.data());
        for (size_t k = 0; k < count; ++k) visit(slices[k]);
      }
  }

 private:
  // Fewer lanes than this are counted more quickly one by one.
  static constexpr size_t kMinTallied = 48;

  // The classes of some rows, by rank: the number of rows taken, the number of subsets, the total
  // weight taken, and the gap in each open column.
  struct Classes {
    std::vector<size_t> sizes;
    std::vector<uint64_t> n_subsets;
    std::vector<int64_t> totals, gaps;
  };

  Classes list_classes(RepeatedRows rows) const {
    const std::vector<int64_t> reach = rows.column_totals();
    const size_t count = rows.n_classes();
    Classes classes;
    classes.gaps.resize(count * n_open_);
    ClassWalker walker(rows, /*rank=*/0);
    for (size_t rank = 0; rank < count; ++rank) {
      if (rank % 64 == 0) team_.check();
      const int64_t* const sums = walker.sums();
      classes.sizes.push_back(walker.size());
      classes.n_subsets.push_back(walker.n_subsets());
      classes.totals.push_back(std::accumulate(sums, sums + n_open_, int64_t{0}));
      for (size_t j = 0; j < n_open_; ++j)
        classes.gaps[rank * n_open_ + j] = 2 * sums[j] - reach[j];
      walker.next();
    }
    return classes;
  }

  // Assigns the low rows' classes to lanes. With 8-bit lanes, a large enough set of classes with
  // the same size and number of subsets gets a uniform segment. The other classes of each size
  // share one segment.
  void order_lanes() {
    std::vector<std::vector<size_t>> by_size(plan_.low().n_objects() + 1);
    for (size_t rank = 0; rank < low_.sizes.size(); ++rank)
      by_size[low_.sizes[rank]].push_back(rank);
    const auto fewer = [&](size_t a, size_t b) { return low_.n_subsets[a] < low_.n_subsets[b]; };
    for (size_t size = 0; size < by_size.size(); ++size) {
      std::vector<size_t>& ranks = by_size[size];
      std::vector<size_t> others;
      std::sort(ranks.begin(), ranks.end(), fewer);
      for (auto first = ranks.begin(); first != ranks.end();) {
        const auto end = std::upper_bound(first, ranks.end(), *first, fewer);
        const size_t count = end - first;
        if (sizeof(Lane) == 1 && count >= kMinTallied) {
          const size_t padded = ceil_div(count, kernels_.vector_bytes) * kernels_.vector_bytes;
          segments_.push_back({size, ranks_.size(), count, padded});
          ranks_.insert(ranks_.end(), first, end);
          ranks_.insert(ranks_.end(), padded - count, *first);
        } else {
          others.insert(others.end(), first, end);
        }
        first = end;
      }
      ranks = others;
    }
    for (size_t size = 0; size < by_size.size(); ++size) {
      if (by_size[size].empty()) continue;
      segments_.push_back({size, ranks_.size(), by_size[size].size(), /*padded_count=*/0});
      ranks_.insert(ranks_.end(), by_size[size].begin(), by_size[size].end());
    }
  }

  // Writes each lane's constant term and gaps, in the layout that LaneFunctions::score reads.
  void fill_table() {
    const size_t width = kBlockVectors * kernels_.vector_bytes / sizeof(Lane), height = n_open_ + 1;
    const int dropped = plan_.dropped_bits;
    n_lanes_ = ceil_div(ranks_.size(), width) * width;
    table_.resize(n_lanes_ * height);
    for (size_t lane = 0; lane < ranks_.size(); ++lane) {
      const size_t rank = ranks_[lane];
      n_subsets_.push_back(low_.n_subsets[rank]);
      const int64_t* const gaps = low_.gaps.data() + rank * n_open_;
      Lane* const cell = &table_[lane / width * width * height + lane % width];
      cell[0] = static_cast<Lane>((half_total_ - low_.totals[rank]) >> dropped);
      for (size_t row = 1; row < height; ++row)
        cell[row * width] = static_cast<Lane>(gaps[row - 1] >> dropped);
    }
  }

  // Computes the pivots for the batch rows' class of this rank, and stores them at place p of the
  // batch. The slice's scores are valid once the vector function has run.
  Slice prepare_slice(const int64_t* leads, size_t rank, size_t p, Scratch& scratch) const {
    const size_t n_open = n_open_;
    const int dropped = plan_.dropped_bits;
    const int64_t* const gaps = batch_.gaps.data() + rank * n_open;
    int64_t* const pivots = scratch.pivots.data() + p * n_open;
    uint32_t* const packed = &scratch.packed_pivots[p];
    // The sum of min(u, v) comes from min(u, v) = (u + v - |v - u|) / 2. The high rows' own minimum
    // is counted by the caller, which leaves |lead| as their part of u + v.
    int64_t twice_settled = batch_.totals.back(), positive = 0;
    for (size_t j = 0; j < n_open; ++j) {
      const int64_t lead = leads[j] - gaps[j];
      const int64_t pivot = std::min(std::max(lead, -reach_[j]), reach_[j]);
      twice_settled += std::abs(leads[j]) - std::abs(lead);
      positive += std::max<int64_t>(pivot, 0);
      pivots[j] = pivot;
      packed[(j + 1) * kBatch] = repeated<Lane>(pivot >> dropped);
    }
    packed[0] = repeated<Lane>(-positive >> dropped);
    Slice slice;
    slice.size = batch_.sizes[rank];
    slice.n_subsets = batch_.n_subsets[rank];
    slice.base = twice_settled / 2 + half_total_;
    slice.scores = &scratch.scores[p * n_lanes_];
    slice.pivots = pivots;
    return slice;
  }

  const ClassPlan& plan_;
  Team& team_;
  const LaneKernels& kernels_;
  const size_t n_open_;
  const std::vector<int64_t> reach_;  // The low rows' total in each column.
  const int64_t half_total_;
  const Classes batch_, low_;
  std::vector<Segment> segments_;
  std::vector<size_t> ranks_;  // The rank of each lane's class.
  std::vector<uint64_t> n_subsets_;
  size_t n_lanes_ = 0;
  AlignedVector<Lane> table_;
};

}  // namespace rca
