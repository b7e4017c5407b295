// A quicker way to fill the histogram of cuts when the classes of the high rows form families
// (class_families.hpp).
//
// For one family, it counts the subsets of the block by their size and by what they add to the cut.
// Each member of the family then adds those counts to the histogram, shifted by its own size and
// cut, and multiplied by its own number of subsets.
#pragma once

#include <utility>

#include "enumerate/allocation/class_sweep.hpp"

namespace rca {

template <class Lane>
class BlockCounts {
 public:
  // Whether the counts are few enough to be scanned for every family.
  static bool suits(const ClassPlan& plan) {
    const RepeatedRows block = plan.block();
    return block.total() < static_cast<int64_t>(kMaxCells / (block.n_objects() + 1));
  }

  BlockCounts(const ClassPlan& plan, const ClassSweep<Lane>& sweep)
      : sweep_(sweep),
        n_cuts_(plan.block().total() + 1),
        counts_((plan.block().n_objects() + 1) * n_cuts_) {
    // Lanes of different sizes alternate, so that successive additions seldom hit the same count.
    const std::vector<Segment>& segments = sweep.block().segments();
    size_t longest = 0;
    for (const Segment& segment : segments)
      if (!segment.is_uniform()) longest = std::max(longest, segment.count);
    for (size_t k = 0; k < longest; ++k)
      for (const Segment& segment : segments)
        if (!segment.is_uniform() && k < segment.count)
          mixed_lanes_.push_back({static_cast<uint32_t>(segment.first + k),
                                  static_cast<uint32_t>(segment.size * n_cuts_),
                                  sweep.block().n_subsets(segment)[k]});
    while (mixed_lanes_.size() % kStride != 0)
      mixed_lanes_.push_back({mixed_lanes_[0].index, mixed_lanes_[0].row_start, 0});
  }

  void add(const typename ClassSweep<Lane>::Slice slice) {
    uint64_t* const counts = &counts_[slice.size * n_cuts_];
    // Finding several cells before adding to any spares the loads a wait for the stores.
    for (size_t first = 0; first < mixed_lanes_.size(); first += kStride) {
      const MixedLane* const lanes = &mixed_lanes_[first];
      uint64_t* cells[kStride];
      for (size_t k = 0; k < kStride; ++k)
        cells[k] = counts + (lanes[k].row_start + slice.base - slice.scores[lanes[k].index]);
      for (size_t k = 0; k < kStride; ++k) *cells[k] += slice.n_subsets * lanes[k].n_subsets;
    }
    if constexpr (sizeof(Lane) == 1) {
      for (const Segment& segment : sweep_.block().segments())
        if (segment.is_uniform()) tally(segment, slice, counts + segment.size * n_cuts_);
    }
  }

  // Adds the family's splits to histogram[size - 1][cut], and starts afresh.
  void move_to(uint64_t* histogram, size_t n_bins, const Family& family) {
    const auto is_filled = [](uint64_t count) { return count != 0; };
    for (size_t taken = 0; taken < counts_.size() / n_cuts_; ++taken) {
      uint64_t* const row = &counts_[taken * n_cuts_];
      const size_t first = std::find_if(row, row + n_cuts_, is_filled) - row;
      size_t end = n_cuts_;
      while (end > first && row[end - 1] == 0) --end;
      for (const Member member : family.members) {
        const size_t size = sweep_.smaller_side(member.size + taken);
        if (size == 0) continue;
        uint64_t* const bins = histogram + (size - 1) * n_bins + member.settled;
        for (size_t cut = first; cut < end; ++cut) bins[cut] += member.n_subsets * row[cut];
      }
      std::fill(row + first, row + end, 0);
    }
  }

 private:
  static constexpr size_t kMaxCells = 1 << 14, kStride = 8;

  struct MixedLane {
    uint32_t index, row_start;
    uint64_t n_subsets;
  };

  void tally(const Segment segment, const typename ClassSweep<Lane>::Slice slice, uint64_t* row) {
    const LaneKernels& kernels = sweep_.block().kernels();
    const int8_t* const scores = slice.scores + segment.first;
    const uint64_t n_subsets = slice.n_subsets * sweep_.block().n_subsets(segment)[0];
    const ScoreRange range = kernels.int8.range(scores, segment.padded_count);
    const int32_t spread = range.high - range.low;
    if (spread >= kMaxTalliedRange) {
      for (size_t lane = 0; lane < segment.count; ++lane)
        row[slice.base - scores[lane]] += n_subsets;
      return;
    }
    kernels.tally(scores, segment.padded_count, range, hits_);
    hits_[range.high - scores[0]] -= segment.padded_count - segment.count;
    uint64_t* const lowest = row + (slice.base - range.high);
    for (int32_t k = 0; k <= spread; ++k) lowest[k] += n_subsets * std::exchange(hits_[k], 0);
  }

  const ClassSweep<Lane>& sweep_;
  const size_t n_cuts_;
  AlignedVector<uint64_t> counts_;
  std::vector<MixedLane> mixed_lanes_;
  uint64_t hits_[kMaxTalliedRange + kTallyStride] = {};
};

}  // namespace rca
