#include "enumerate/lanes/lane_plan.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "enumerate/lanes/signed_sums.hpp"

namespace rca {
namespace {

constexpr size_t kMaxRoughColumns = 256;

// Enough lanes to hide the scalar work per high pattern, in a table that stays in cache if it can.
int low_bits_for(IntMatrix matrix, Shard shard, int lane_bits) {
  const int free_rows = static_cast<int>(matrix.rows) - 1 - shard.bits;
  int low = std::min({12, free_rows, free_rows / 2 + 1});
  const auto bytes = [&] { return matrix.columns * lane_bits / 8 << low; };
  while (low > 9 && bytes() > 384 << 10) --low;
  while (low > 4 && bytes() > 64 << 20) --low;
  return low;
}

int64_t lane_max(int lane_bits) { return (int64_t{1} << (lane_bits - 1)) - 1; }

// How large the numbers in a lane get: table entries reach `entry`, and scores half of `norm`.
struct Demand {
  int64_t entry = 0, norm = 0;

  bool fits(int lane_bits) const {
    return entry <= lane_max(lane_bits) && norm <= 2 * lane_max(lane_bits);
  }
};

// Leaves out the norm if an entry is above `most` already.
Demand demand_of(IntMatrix matrix, int low_bits, Team& team, int64_t most = INT64_MAX) {
  const IntMatrix low = matrix.slice(matrix.rows - low_bits, low_bits);
  Demand demand;
  for (int64_t reach : column_reach(low)) demand.entry = std::max(demand.entry, reach);
  if (demand.entry > most) return demand;
  SignWalker walker(low);
  // A pattern and its negation have one norm, so half of them are enough.
  for (uint64_t step = 0; step < (uint64_t{1} << low_bits) / 2; ++step) {
    if (step % 64 == 0) team.check();
    demand.norm = std::max(demand.norm, walker.norm(step ^ step >> 1));
  }
  return demand;
}

LanePlan screen_plan(IntMatrix matrix, Shard shard, int lane_bits, int low_bits, Demand demand) {
  // Rounding moves an entry by at most half a step, which these margins leave room for.
  const int64_t entry_room = lane_max(lane_bits) - low_bits;
  const int64_t norm_room = 2 * lane_max(lane_bits) - ceil_div(low_bits * matrix.columns, 2);
  if (norm_room <= 0) throw std::invalid_argument("the matrix has too many columns to enumerate");
  const int64_t step = 1 + std::max(demand.entry / entry_room, demand.norm / norm_room);
  Rounded rounded = round_to_steps(matrix, step, [step](int64_t value) {
    const int64_t steps = (std::abs(value) + step / 2) / step;
    return value < 0 ? -steps : steps;
  });
  return {matrix, shard, lane_bits, low_bits, step, rounded.error, std::move(rounded.values)};
}

}  // namespace

LanePlan plan_lanes(IntMatrix matrix, Shard shard, Screen screen, Team& team) {
  // Twice the lanes per vector are worth a table of a quarter the size.
  const int most = low_bits_for(matrix, shard, 8);
  for (int low = most; low >= std::min(most, 10); --low)
    if (demand_of(matrix, low, team, lane_max(8)).fits(8)) return {matrix, shard, 8, low};

  const bool rough = screen == Screen::rough && matrix.columns <= kMaxRoughColumns;
  for (int lane_bits = 16;; lane_bits = 32) {
    const int low = low_bits_for(matrix, shard, lane_bits);
    const Demand demand = demand_of(matrix, low, team);
    if (demand.fits(lane_bits)) return {matrix, shard, lane_bits, low};
    if (rough || lane_bits == 32) return screen_plan(matrix, shard, lane_bits, low, demand);
  }
}

}  // namespace rca
