#include "enumerate/signs/max_sign_norm.hpp"

#include "enumerate/lanes/lane_sweep.hpp"

namespace rca {
namespace {

// Measures screened lanes on the matrix itself. Near ties can send a tenth of all lanes here.
class ExactLanes {
 public:
  ExactLanes(const LanePlan& plan, const LaneKernels& kernels)
      : kernels_(kernels),
        columns_(plan.exact.columns),
        length_(ceil_div(columns_, kStride) * kStride),
        split_(plan.low_bits / 2),
        low_bits_(plan.low_bits),
        walker_(plan.exact),
        halves_(length_ * (n_lower() + (size_t{1} << (low_bits_ - split_)))),
        high_(length_) {
    // Each half holds the change that it makes to a sum whose low rows are all added.
    const std::vector<int64_t> all_plus(walker_.sums(0), walker_.sums(0) + columns_);
    for (size_t half = 0; half < halves_.size() / length_; ++half) {
      const int64_t* const sums =
          walker_.sums(half < n_lower() ? half : (half - n_lower()) << split_);
      for (size_t j = 0; j < columns_; ++j) halves_[half * length_ + j] = sums[j] - all_plus[j];
    }
  }

  LaneNorm best_of(uint64_t high, const uint16_t* listed, size_t count) {
    std::copy_n(walker_.sums(high << low_bits_), columns_, high_.begin());
    const HalfSums halves{halves_.data(), &halves_[n_lower() * length_], length_, split_};
    return kernels_.best_exact(halves, high_.data(), listed, count);
  }

 private:
  static constexpr size_t kStride = 8;

  size_t n_lower() const { return size_t{1} << split_; }

  const LaneKernels& kernels_;
  const size_t columns_, length_;
  const int split_, low_bits_;
  SignWalker walker_;
  AlignedVector<int64_t> halves_, high_;
};

struct WorkerBest {
  SignNorm best;
  std::optional<ExactLanes> exact;
  std::vector<uint16_t> listed;
};

// Lanes with this score or less cannot pass `norm`.
int32_t cutoff_for(const LanePlan& plan, int64_t offset, int64_t norm) {
  if (norm < plan.error) return INT32_MIN;
  return std::max<int64_t>(((norm - plan.error) / plan.step - offset) >> 1, INT32_MIN);
}

template <class Lane>
SignNorm search(const LanePlan& plan, Team& team) {
  const size_t n_low = size_t{1} << plan.low_bits;
  std::vector<uint32_t> patterns(n_low);
  std::iota(patterns.begin(), patterns.end(), 0);
  const LaneKernels& kernels = active_kernels<LaneKernels>();
  const LaneSweep<Lane> sweep(plan, kernels, std::move(patterns), team);

  std::vector<Padded<WorkerBest>> workers(team.size());
  sweep.run([&](size_t worker, uint64_t high, int64_t offset, const Lane* scores) {
    auto& [best, exact, listed] = workers[worker].value;
    const int32_t highest = sweep.highest(scores);
    const int64_t top = plan.step * (offset + 2 * int64_t{highest}) + plan.error;
    if (top <= best.norm) return;
    if (!plan.screens()) {
      const uint64_t lane = std::find(scores, scores + n_low, highest) - scores;
      best = {top, high << plan.low_bits | lane};
      return;
    }
    if (!exact) exact.emplace(plan, kernels);
    listed.resize(sweep.n_lanes() + 8);
    // A lane more than twice the error below the top cannot be the best of these lanes.
    const int64_t beaten = std::max(best.norm, top - 2 * plan.error - 1);
    size_t count = sweep.list_above(scores, cutoff_for(plan, offset, beaten), listed.data());
    while (listed[count - 1] >= n_low) --count;
    const auto [norm, lane] = exact->best_of(high, listed.data(), count);
    if (norm > best.norm) best = {norm, high << plan.low_bits | lane};
  });

  SignNorm best;
  for (const auto& worker : workers) {
    const SignNorm& found = worker.value.best;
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
