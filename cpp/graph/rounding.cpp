#include "graph/rounding.hpp"

#include <algorithm>

namespace rca {
namespace {

// Keeps flipping the best sign that has not flipped lately. Balanced signs take turns.
ValuedSigns walk(QuadraticProblem problem, Signs signs, size_t n_moves, Random& random) {
  const size_t n = problem.size();
  std::vector<int64_t> pulls(n);
  std::vector<size_t> free_at(n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t k = 0; k < n; ++k) pulls[i] += k == i ? 0 : problem.gains.row(i)[k] * signs[k];
  }
  int64_t value = problem.value(signs), excess = std::accumulate(signs.begin(), signs.end(), 0);
  ValuedSigns best{value, signs};
  for (size_t move = 0; move < n_moves; ++move) {
    size_t chosen = n;
    int64_t least_loss = INT64_MAX;
    for (size_t i = 0; i < n; ++i) {
      const int64_t loss = signs[i] * pulls[i];
      if (loss >= least_loss || free_at[i] > move) continue;
      if (problem.balanced && signs[i] * excess < 0) continue;
      chosen = i;
      least_loss = loss;
    }
    if (chosen == n) continue;
    signs[chosen] = -signs[chosen];
    value -= 2 * least_loss;
    excess += 2 * signs[chosen];
    const int64_t* const gains = problem.gains.row(chosen);
    for (size_t k = 0; k < n; ++k) pulls[k] += k == chosen ? 0 : 2 * signs[chosen] * gains[k];
    free_at[chosen] = move + 3 + random.below(n / 8 + 2);
    if (value > best.value && (!problem.balanced || std::abs(excess) <= 1)) best = {value, signs};
  }
  return best;
}

}  // namespace

ValuedSigns round_vectors(QuadraticProblem problem, const Ties& ties,
                          const Eigen::MatrixXf& vectors, size_t n_trials, Random& random,
                          double& work) {
  const size_t n = problem.size(), n_moves = 2 * n;
  ValuedSigns best;
  for (size_t trial = 0; trial < n_trials; ++trial) {
    Eigen::VectorXf normal(vectors.cols());
    for (float& value : normal) value = random.uniform() - random.uniform();
    const Eigen::VectorXf heights = vectors * normal;
    std::vector<std::pair<float, size_t>> items;
    for (size_t i = 0; i < n; ++i) {
      const float height = ties.sign(i) * heights[ties.group(i)];
      items.emplace_back(std::isnan(height) ? 0 : height, i);
    }
    std::sort(items.begin(), items.end());
    Signs signs(n);
    for (size_t place = 0; place < n; ++place) {
      const auto [height, item] = items[place];
      signs[item] = (problem.balanced ? place < n / 2 : height < 0) ? -1 : 1;
    }
    ValuedSigns found = walk(problem, std::move(signs), n_moves, random);
    if (found.value > best.value) best = std::move(found);
    work += 400.0 * n * (n_moves + n);
  }
  return best;
}

// In the order of a Gray code. The last sign stays.
ValuedSigns enumerate_groups(const Subproblem& problem, const Ties& ties) {
  const size_t m = problem.m;
  Signs signs(m, 1);
  int64_t value = problem.constant, excess = 0;
  for (size_t i = 0; i < m; ++i) {
    excess += problem.sizes[i];
    for (size_t k = 0; k < i; ++k) value += problem.gains[i * m + k];
  }
  ValuedSigns best;
  for (size_t step = 1;; ++step) {
    if (excess == 0 && value > best.value) best = {value, ties.of_items(signs)};
    const size_t i = __builtin_ctzll(step);
    if (i + 1 >= m) return best;
    signs[i] = -signs[i];
    int64_t pull = 0;
    for (size_t k = 0; k < m; ++k) pull += problem.gains[i * m + k] * signs[k];
    value += 2 * signs[i] * pull;
    excess += 2 * signs[i] * problem.sizes[i];
  }
}

}  // namespace rca
