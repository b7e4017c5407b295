// The largest ‖A' g‖₁ by the rotation bound.
//
// Let g be optimal with norm V, and h = sign(A' g). The terms g_i a_i·h of the rows sum to V. Put
// the rows on a circle in blocks, and give the blocks any shares that sum to one. Going round from
// just after the point where the terms are furthest behind their shares of V, they are never
// behind. The norm of a partial sum is at least its product with h. So in one of the rotations,
// every partial sum of whole blocks has a norm of at least its share of V, and a search of all
// rotations may drop each node that has less than its share of the value sought.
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
