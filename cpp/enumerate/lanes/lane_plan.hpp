// Chooses how an enumeration (lane_sweep.hpp) uses vectors: how many rows vary across the lanes,
// and whether a lane has 8, 16 or 32 bits. Narrow lanes are quicker, since a vector holds more of
// them.
//
// If the sums are too large for the lanes, the enumeration "screens": it runs on a coarse matrix,
// the exact one divided by `step` and rounded. For every sign vector, |norm - step * coarse norm|
// <= error. The caller measures on the exact matrix those sign vectors for which that error
// matters.
#pragma once

#include "enumerate/lanes/sign_walker.hpp"
#include "support/team.hpp"

namespace rca {

// A piece of an enumeration: the sign vectors in which the `bits` signs after the first are the
// binary digits of `index`. Checkpoints name shards, so this must not depend on the lanes.
struct Shard {
  uint64_t index = 0;
  int bits = 0;
};

struct LanePlan {
  IntMatrix exact;
  Shard shard;
  int lane_bits;
  int low_bits;  // The last low_bits rows vary across the lanes.
  int64_t step = 1, error = 0;
  std::vector<int64_t> coarse{};

  bool screens() const { return !coarse.empty(); }
  IntMatrix swept() const {
    return screens() ? IntMatrix{coarse.data(), exact.rows, exact.columns} : exact;
  }
};

// How coarse a screen may be. A search for the maximum measures few sign vectors again even after a
// rough one. A histogram must measure all that lie near the edge of a bin, so needs a fine one.
enum class Screen { rough, fine };

LanePlan plan_lanes(IntMatrix matrix, Shard shard, Screen screen, Team& team);

// Calls use(Lane{}) with the plan's lane type.
template <class Plan, class Use>
auto with_lane_type(const Plan& plan, Use use) {
  if (plan.lane_bits == 8) return use(int8_t{});
  if (plan.lane_bits == 16) return use(int16_t{});
  return use(int32_t{});
}

}  // namespace rca
