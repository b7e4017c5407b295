#include "enumerate/max_sign_norm.hpp"

#include "enumerate/lane_sweep.hpp"

namespace rca {
namespace {

struct Seeker {
  SignNorm best;
  std::optional<SignWalker> walker;
};

template <class Lane>
SignNorm search(const LanePlan& plan, Team& team) {
  const size_t n_low = size_t{1} << plan.low_bits;
  std::vector<uint32_t> patterns(n_low);
  std::iota(patterns.begin(), patterns.end(), 0);
  const LaneSweep<Lane> sweep(plan, active_kernels<LaneKernels>(), std::move(patterns), team);

  std::vector<Padded<Seeker>> seekers(team.size());
  sweep.run([&](size_t worker, uint64_t high, int64_t offset, const Lane* scores) {
    auto& [best, walker] = seekers[worker].value;
    const auto at_most = [&](int64_t score) {
      return plan.step * (offset + 2 * score) + plan.error;
    };
    const int64_t top = at_most(sweep.highest(scores));
    // No lane below this can be the best of these lanes.
    const int64_t floor = top - 2 * plan.error;
    for (size_t lane = 0; lane < n_low && top > best.norm; ++lane) {
      int64_t norm = at_most(scores[lane]);
      if (norm < floor || norm <= best.norm) continue;
      const uint64_t pattern = high << plan.low_bits | lane;
      if (plan.screens()) {
        if (!walker) walker.emplace(plan.exact);
        norm = walker->norm(pattern);
      }
      if (norm > best.norm) best = {norm, pattern};
    }
  });

  SignNorm best;
  for (const auto& seeker : seekers) {
    const SignNorm& found = seeker.value.best;
    if (found.norm > best.norm || (found.norm == best.norm && found.pattern < best.pattern))
      best = found;
  }
  return best;
}

}  // namespace

SignNorm max_sign_norm(IntMatrix matrix, Shard shard, Team& team) {
  const LanePlan plan = plan_lanes(matrix, shard, Screen::rough, team);
  return with_lane_type(plan, [&](auto lane) { return search<decltype(lane)>(plan, team); });
}

}  // namespace rca
