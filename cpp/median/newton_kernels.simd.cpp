#include "median/newton_kernels.hpp"

#include "support/pack.hpp"

namespace rca {
namespace {

static_assert(kNewtonBatch == kPack);
// Outside this range, the square of a distance has lost digits.
constexpr double kLeastDistance = 1e-140, kLargestCost = 1e150;
constexpr double kCostNoise = 1e-14;

// D is the dimension, or 0 for one that is known only at run time.
template <size_t D>
class Newton {
 public:
  explicit Newton(const MedianBatch& batch) : batch_(batch) {}

  void solve(BatchResult& result) {
    const Pack total_weight = start_at_mean();
    // Weiszfeld's step from the last good point, which never raises the cost.
    Pack safe[kMost], least_cost = pack_of(kLargestCost);
    for (size_t a = 0; a < size(); ++a) safe[a] = y_[a];
    Pack costs{}, imbalances{}, passes{}, reach = pack_of(1);
    auto is_open = passes == 0;
    for (size_t pass = 1; pass <= kMaxNewtonPasses && any(is_open); ++pass) {
      // The mean can be far off, where Newton's model is poor.
      const bool curved = pass > 1;
      curved ? measure<true>() : measure<false>();
      Pack square{};
      for (size_t a = 0; a < size(); ++a) square += force_[a] * force_[a];
      const Pack imbalance = root(square) / total_weight;
      const auto is_good =
          (cost_ <= least_cost * (1 + kCostNoise)) & (largest_inverse_ < 1 / kLeastDistance);
      const auto is_done = is_open & is_good & (imbalance <= batch_.tolerance);
      costs = choose(is_done, cost_, costs);
      imbalances = choose(is_done, imbalance, imbalances);
      passes = choose(is_done, pack_of(pass), passes);
      is_open &= ~is_done;
      if (!any(is_open)) break;

      const Pack softness = 1 / stiffness_;
      least_cost = choose(is_good, cost_, least_cost);
      reach = choose(is_good, smaller(reach * 1.5, pack_of(1)), reach / 4);
      Pack step[kMost];
      for (size_t a = 0; a < size(); ++a) {
        step[a] = force_[a] * softness;
        safe[a] = choose(is_good, y_[a] + step[a], safe[a]);
      }
      if (curved) bend_step(step, softness * reach);
      for (size_t a = 0; a < size(); ++a)
        y_[a] = choose(is_open, choose(is_good, y_[a] + step[a], safe[a]), y_[a]);
    }
    for (size_t a = 0; a < size(); ++a) store_pack(result.medians[a], y_[a]);
    store_pack(result.costs, costs);
    store_pack(result.imbalances, imbalances);
    store_pack(result.passes, passes);
  }

 private:
  static constexpr size_t kMost = D ? D : kMaxNewtonDimension;

  size_t size() const { return D ? D : batch_.dimension; }
  Pack value(size_t i, size_t a) const {
    return load_pack(batch_.points + (i * (size() + 1) + a) * kPack);
  }

  // Returns the total weight.
  Pack start_at_mean() {
    Pack sums[kMost]{}, total_weight{};
    for (size_t i = 0; i < batch_.count; ++i) {
      const Pack weight = value(i, size());
      total_weight += weight;
      for (size_t a = 0; a < size(); ++a) sums[a] += weight * value(i, a);
    }
    for (size_t a = 0; a < size(); ++a) y_[a] = sums[a] / total_weight;
    return total_weight;
  }

  // With u the unit vector from y to a point, and c its weight over its distance: the cost,
  // Σ weight u, Σ c and, if curved, Σ c u u'.
  template <bool curved>
  void measure() {
    Pack cost{}, stiffness{}, largest_inverse{}, force[kMost]{}, bend[kMost * (kMost + 1) / 2];
    if (curved)
      for (size_t k = 0; k < size() * (size() + 1) / 2; ++k) bend[k] = Pack{};
    // Roots and quotients are slow, so a run of them is started before any is needed.
    constexpr size_t kRun = 32;
    for (size_t first = 0; first < batch_.count; first += kRun) {
      const size_t last = first + kRun < batch_.count ? first + kRun : batch_.count;
      Pack inverses[kRun];
      for (size_t i = first; i < last; ++i) {
        Pack square{};
        for (size_t a = 0; a < size(); ++a) square += (value(i, a) - y_[a]) * (value(i, a) - y_[a]);
        const Pack distance = root(square);
        cost += value(i, size()) * distance;
        inverses[i - first] = 1 / distance;
      }
      for (size_t i = first; i < last; ++i) {
        const Pack inverse = inverses[i - first], c = value(i, size()) * inverse;
        largest_inverse = larger(largest_inverse, inverse);
        stiffness += c;
        Pack ray[kMost];
        for (size_t a = 0; a < size(); ++a) {
          ray[a] = value(i, a) - y_[a];
          const Pack pull = c * ray[a];
          force[a] += pull;
          if (!curved) continue;
          const Pack scaled = pull * (inverse * inverse);
          for (size_t b = 0; b <= a; ++b) bend[at(a, b)] += scaled * ray[b];
        }
      }
    }
    cost_ = cost;
    stiffness_ = stiffness;
    largest_inverse_ = largest_inverse;
    for (size_t a = 0; a < size(); ++a) force_[a] = force[a];
    if (curved)
      for (size_t k = 0; k < size() * (size() + 1) / 2; ++k) bend_[k] = bend[k];
  }

  static size_t at(size_t a, size_t b) { return a * (a + 1) / 2 + b; }

  // Solves (I − share × bend) x = step in place, by elimination. The matrix is never indefinite.
  void bend_step(Pack* step, Pack share) {
    Pack inverse_pivots[kMost];
    for (size_t a = 0; a < size(); ++a) {
      for (size_t b = 0; b <= a; ++b) bend_[at(a, b)] *= -share;
      bend_[at(a, a)] += 1;
    }
    for (size_t k = 0; k < size(); ++k) {
      inverse_pivots[k] = 1 / bend_[at(k, k)];
      for (size_t a = k + 1; a < size(); ++a) {
        const Pack factor = bend_[at(a, k)] * inverse_pivots[k];
        for (size_t b = k + 1; b <= a; ++b) bend_[at(a, b)] -= factor * bend_[at(b, k)];
        step[a] -= factor * step[k];
      }
    }
    for (size_t k = size(); k-- > 0;) {
      for (size_t a = k + 1; a < size(); ++a) step[k] -= bend_[at(a, k)] * step[a];
      step[k] *= inverse_pivots[k];
    }
  }

  const MedianBatch batch_;
  Pack y_[kMost], force_[kMost], bend_[kMost * (kMost + 1) / 2];
  Pack cost_, stiffness_, largest_inverse_;
};

template <size_t D>
void solve(const MedianBatch& batch, BatchResult& result) {
  if constexpr (D > 8)
    Newton<0>(batch).solve(result);
  else if (batch.dimension == D)
    Newton<D>(batch).solve(result);
  else
    solve<D + 1>(batch, result);
}

constexpr NewtonKernels kKernels{solve<2>};

}  // namespace

template <>
const NewtonKernels& kernels_for<NewtonKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
