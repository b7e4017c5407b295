// Plans an enumeration of the classes of splits (class_walker.hpp), by dividing the distinct rows
// into three runs.
//
// - The "high" rows come first. Scalar code steps through their classes.
// - Up to two "batch" rows follow. One pass over the lanes serves up to four of their classes.
// - The "low" rows come last. Each lane holds one of their classes.
//
// The batch rows and the low rows together are the "block". A column is "open" if the block has
// weight in it.
#pragma once

#include "enumerate/allocation/class_walker.hpp"
#include "enumerate/lanes/lane_kernels.hpp"
#include "enumerate/lanes/lane_plan.hpp"

namespace rca {

struct ClassPlan {
  // The open columns come first, sorted by the kinds that LaneFunctions::score defines.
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

// Shards are defined as follows, and checkpoints rely on it. Take the fewest leading rows that have
// 2^(shard.bits + 4) classes, or else all rows. Every split has a side in the lower half of those
// classes, by rank. That half is cut into 2^bits ranges that differ in length by at most one, the
// longer first, and a shard is one range.
//
// The block gets at most `max_block_rows` distinct rows, which changes only the speed.
ClassPlan plan_classes(RepeatedRows rows, size_t max_block_rows, Shard shard);

}  // namespace rca
