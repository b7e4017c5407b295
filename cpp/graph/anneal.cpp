#include "graph/anneal.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/random.hpp"

namespace rca {
namespace {

// Temperatures, as multiples of the lengths of rows.
constexpr double kHottest = 0.7, kColdest = 0.12;
constexpr size_t kNoiseLevels = 4096, kWorkPerCheck = 200000;

struct Cooling {
  double hottest, coldest;
  std::vector<float> noise;  // The quantiles of the exponential distribution.
};

Cooling cooling_for(CsrView<int64_t> gains) {
  std::vector<double> lengths(gains.rows);
  for (size_t i = 0; i < gains.rows; ++i) {
    for (int64_t k = gains.starts[i]; k < gains.starts[i + 1]; ++k)
      lengths[i] += static_cast<double>(gains.values[k]) * gains.values[k];
    lengths[i] = std::max(std::sqrt(lengths[i]), 1.0);
  }
  std::sort(lengths.begin(), lengths.end());
  const size_t tenth = gains.rows / 10;
  Cooling cooling{kHottest * lengths[gains.rows - 1 - tenth], kColdest * lengths[tenth], {}};
  for (size_t level = 0; level < kNoiseLevels; ++level)
    cooling.noise.push_back(-std::log((level + 0.5) / kNoiseLevels));
  return cooling;
}

class Annealer {
 public:
  Annealer(CsrView<int64_t> gains, Random random, Team& team)
      : gains_(gains), random_(random), team_(team), signs_(gains.rows), pulls_(gains.rows) {
    for (int8_t& sign : signs_) sign = random_.bits() % 2 ? 1 : -1;
    for (size_t i = 0; i < gains.rows; ++i) {
      for (int64_t k = gains.starts[i]; k < gains.starts[i + 1]; ++k)
        pulls_[i] += gains.values[k] * signs_[gains.indices[k]];
      value_ += signs_[i] * pulls_[i];
    }
    value_ /= 2;
  }

  ValuedSigns run(const Cooling& cooling, size_t n_sweeps, Deadline deadline) {
    const double ratio = std::pow(cooling.coldest / cooling.hottest, 1.0 / n_sweeps);
    const float* const noise = cooling.noise.data();
    double temperature = cooling.hottest;
    ValuedSigns best{value_, signs_};
    for (size_t count = 0; count < n_sweeps; ++count, temperature *= ratio) {
      uint64_t state = random_.bits();
      // An item's pull is the sum of its gains times the other signs. A flip lowers the value by
      // twice the item's sign times its pull.
      sweep([&state, noise, half = temperature / 2] {
        state = state * 6364136223846793005u + 1442695040888963407u;
        return half * noise[state / (UINT64_MAX / kNoiseLevels + 1)];
      });
      if (value_ > best.value) best = {value_, signs_};
      if (has_checked() && deadline.has_passed()) break;
    }
    const ValuedSigns last = quench();
    for (size_t i = 0; i < gains_.rows; ++i)
      if (signs_[i] != best.signs[i]) flip(i);
    return best.value > last.value ? quench() : last;
  }

 private:
  void flip(size_t i) {
    const int64_t first = gains_.starts[i], end = gains_.starts[i + 1], change = -2 * signs_[i];
    const int32_t* const indices = gains_.indices;
    const int64_t* const values = gains_.values;
    int64_t* const pulls = pulls_.data();
    value_ += change * pulls[i];
    signs_[i] = -signs_[i];
    for (int64_t k = first; k < end; ++k) pulls[indices[k]] += change * values[k];
    work_ += end - first;
  }

  template <class Allowance>
  void sweep(Allowance allowance) {
    const size_t n = gains_.rows;
    const int8_t* const signs = signs_.data();
    const int64_t* const pulls = pulls_.data();
    for (size_t i = 0; i < n; ++i)
      if (signs[i] * pulls[i] < allowance()) flip(i);
    work_ += n;
  }

  ValuedSigns quench() {
    int64_t before;
    do {
      before = value_;
      sweep([] { return 0; });
      has_checked();
    } while (value_ > before);
    return {value_, signs_};
  }

  bool has_checked() {
    if (work_ < kWorkPerCheck) return false;
    work_ = 0;
    team_.check();
    return true;
  }

  const CsrView<int64_t> gains_;
  Random random_;
  Team& team_;
  Signs signs_;
  std::vector<int64_t> pulls_;
  int64_t value_ = 0;
  size_t work_ = 0;
};

}  // namespace

Csr<int64_t> symmetric_gains(size_t n, MatrixView<int64_t> pairs, const int64_t* gains) {
  const size_t n_ends = 2 * pairs.rows;
  Csr<int64_t> matrix{n, std::vector<int64_t>(n + 1), std::vector<int32_t>(n_ends),
                      std::vector<int64_t>(n_ends)};
  for (size_t end = 0; end < n_ends; ++end) ++matrix.starts[pairs.data[end] + 1];
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  std::vector<int64_t> next = matrix.starts;
  for (size_t end = 0; end < n_ends; ++end) {
    const int64_t item = pairs.data[end], other = pairs.data[end ^ 1], place = next[item];
    ++next[item];
    if (item == other) throw std::invalid_argument("a pair needs two items");
    matrix.indices[place] = other;
    matrix.values[place] = gains[end / 2];
  }
  return matrix;
}

ValuedSigns anneal_signs(CsrView<int64_t> gains, AnnealingPlan plan, Deadline deadline,
                         Team& team) {
  const Cooling cooling = cooling_for(gains);
  std::mutex mutex;
  ValuedSigns best;
  size_t best_start = 0;
  team.expect(plan.n_starts);
  team.run(plan.n_starts, [&](size_t start, size_t) {
    if (start > 0 && deadline.has_passed()) return;
    ValuedSigns found =
        Annealer(gains, Random(plan.seed, start), team).run(cooling, plan.n_sweeps, deadline);
    team.advance(1);
    const std::lock_guard lock(mutex);
    if (found.value > best.value || (found.value == best.value && start < best_start)) {
      best = std::move(found);
      best_start = start;
    }
  });
  return best;
}

}  // namespace rca
