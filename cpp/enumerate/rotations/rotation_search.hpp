// Finds the largest ‖A' g‖₁ over signs g by branch and bound, with the "rotation bound".
//
// The rows are put round a circle, in "blocks" of four. Each block has a "share", and the shares
// sum to one. A "rotation" is the search tree that starts at one block and goes round the circle; a
// node at depth d has signs for d blocks. To find a norm of at least V, the search visits every
// rotation. A node "needs" V times the shares of its blocks: it "lives" if the norm of its partial
// sum is at least that, and is dropped otherwise.
//
// No optimum is lost. Let g have the norm V, and let h = sign(A' g). The terms g_i a_i·h of the
// rows sum to V. Go round the circle, adding each block's terms less its share of V, and start
// again just after the block where that running total is lowest. From there it is never negative.
// The norm of a partial sum is at least its product with h, so in that rotation every node on the
// way to g lives.
//
// The trees are searched on a rounded matrix, with the rounding allowed for. Leaves are measured
// again on A itself.
#pragma once

#include "enumerate/rotations/rotation_circle.hpp"
#include "support/team.hpp"

namespace rca {

constexpr int64_t kMaxParts = 1 << 24;

// Each rotation is divided into parts, by a hash of a node's path at one depth. Checkpoints rely on
// what these fields mean, on that hash, and on which parts make a shard.
struct RotationPlan {
  Order order;
  Shares shares;
  std::vector<int64_t> n_parts, depths;  // For each rotation. The counts are powers of two.
};

struct RotationTask {
  int64_t sought;          // The least norm of interest.
  size_t shard, n_shards;  // Of all parts in order, every n_shards-th, from this one on.
  double max_work, seconds;
};

struct RotationOutcome {
  SignedNorm best;  // Norm -1 if there is none. Of ties, the first, with plus before minus.
  bool is_finished;
  double work;
};

// Between them, finished shards find the optimum if it is at least the value sought. Short of the
// time limit, the signs and `is_finished` do not depend on the threads.
RotationOutcome search_rotations(MatrixView<int64_t> matrix, const RotationPlan& plan,
                                 RotationTask task, Team& team);

}  // namespace rca
