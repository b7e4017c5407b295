#include "cluster/seeding.hpp"

#include <cmath>

#include "cluster/partition.hpp"

namespace rca {

std::vector<double> distinct_centres(MatrixView<double> points, size_t k, Random* random,
                                     Team& team) {
  const size_t n = points.rows, p = points.columns;
  std::vector<int32_t> order(random ? n : 0);
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> centres;
  for (size_t i = 0; i < n && centres.size() < k * p; ++i) {
    if (i % 64 == 0) team.check();
    if (random) std::swap(order[i], order[i + random->below(n - i)]);
    const double* const point = points.row(random ? order[i] : i);
    size_t cell = 0;
    while (cell < centres.size() && squared_distance(point, &centres[cell], p) > 0) cell += p;
    if (cell == centres.size()) centres.insert(centres.end(), point, point + p);
  }
  return centres;
}

std::vector<double> weighted_centres(MatrixView<double> points, const ObjectWeights& weights,
                                     size_t k, Random& random, Team& team) {
  const size_t n = points.rows, p = points.columns;
  std::vector<double> chances(weights.data(), weights.data() + n), running(n), centres;
  while (centres.size() < k * p) {
    team.check();
    std::partial_sum(chances.begin(), chances.end(), running.begin());
    const double* const point = points.row(draw_position(running, random));
    centres.insert(centres.end(), point, point + p);
    for (size_t i = 0; i < n; ++i)
      if (squared_distance(points.row(i), point, p) == 0) chances[i] = 0;
  }
  return centres;
}

std::vector<double> spread_centres(MatrixView<double> points, const ObjectWeights& weights,
                                   size_t k, Random& random, Team& team) {
  const CentreKernels& kernels = active_kernels<CentreKernels>();
  const size_t n = points.rows, p = points.columns;
  const size_t n_trials = 2 + static_cast<size_t>(std::log(k));
  Parts parts(split_evenly(n, n * p >> 15), team);
  std::vector<double> nearest(n, INFINITY), running(n), squares(n_trials * n), totals(n_trials);
  std::vector<double> centres, trials;
  if (weights.differ()) std::partial_sum(weights.data(), weights.data() + n, running.begin());
  while (centres.size() < k * p) {
    trials.clear();
    for (size_t trial = 0; trial < (centres.empty() ? 1 : n_trials); ++trial) {
      size_t i = draw_position(running, random);
      if (centres.empty() && !weights.differ()) i = random.below(n);
      trials.insert(trials.end(), points.row(i), points.row(i + 1));
    }
    const MatrixView<double> tried{trials.data(), trials.size() / p, p};
    parts.sum(tried.rows, totals.data(), [&](size_t first, size_t last, double* sums) {
      std::vector<double> run;
      for_runs(points, first, last, tried, team, [&](const CentreQuery& query, size_t start) {
        run.resize(tried.rows * query.n_points);
        kernels.squares(query, run.data());
        for (size_t trial = 0; trial < tried.rows; ++trial) {
          if (weights.differ())
            for (size_t i = 0; i < query.n_points; ++i)
              run[trial * query.n_points + i] *= weights[start + i];
          double sum = 0;
          for (size_t i = 0; i < query.n_points; ++i) {
            const double square = std::min(run[trial * query.n_points + i], nearest[start + i]);
            squares[trial * n + start + i] = square;
            sum += square;
          }
          sums[trial] += sum;
        }
      });
    });
    const size_t best = std::min_element(&totals[0], &totals[0] + tried.rows) - &totals[0];
    centres.insert(centres.end(), tried.row(best), tried.row(best + 1));
    std::copy_n(&squares[best * n], n, nearest.begin());
    std::partial_sum(nearest.begin(), nearest.end(), running.begin());
  }
  return centres;
}

}  // namespace rca
