// Chooses the narrowest lane type for an enumeration. When none holds the matrix itself, the lanes
// screen a coarser matrix, and |norm - step * coarse norm| <= error for every sign vector.
#pragma once

#include "enumerate/lanes/sign_walker.hpp"
#include "support/team.hpp"

namespace rca {

// The sign vectors whose first `bits` signs, after the one held at plus, spell `index`.
// Checkpoints name shards, so this must not come to depend on the lanes.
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

// A maximum leaves few survivors even from a rough screen; a histogram needs a fine one.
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
