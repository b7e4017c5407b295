// Divides the distinct rows of a sweep over classes. Scalar code walks the first, the high rows.
// The rest are the block: up to two batch rows, and then the low rows, which vary across the lanes.
#pragma once

#include "enumerate/allocation/class_walker.hpp"
#include "enumerate/lanes/lane_kernels.hpp"
#include "enumerate/lanes/lane_plan.hpp"

namespace rca {

struct ClassPlan {
  // The columns that the block touches, the open ones, come first and by the kinds of `score`.
  std::vector<int64_t> cells, copies;
  size_t columns = 0, n_open = 0, kind_counts[kBatch] = {};
  size_t first_batch = 0, first_low = 0;
  int lane_bits = 8;
  int dropped_bits = 0;  // If not 0, the lanes only screen: they hold sums shifted by this much.
  // The ranks of the shard's high classes. From `first_halved` on, their complements are among
  // them too, so they count half.
  uint64_t begin = 0, end = 0, first_halved = 0;

  RepeatedRows all() const { return {{cells.data(), copies.size(), columns}, copies.data()}; }
  RepeatedRows high() const { return all().slice(0, first_batch); }
  RepeatedRows block() const { return all().slice(first_batch, copies.size()); }
  RepeatedRows batch() const { return all().slice(first_batch, first_low); }
  RepeatedRows low() const { return all().slice(first_low, copies.size()); }
};

// Take the fewest leading rows that have 2^(shard.bits + 4) classes, or else all rows. The lower
// half of those classes meets every split. A shard is one of 2^bits stretches of that half, which
// differ in length by at most one, the longer first. Checkpoints rely on this.
//
// The block gets at most `max_block_rows` distinct rows, which changes only the speed.
ClassPlan plan_classes(RepeatedRows rows, size_t max_block_rows, Shard shard);

}  // namespace rca
