#include "cluster/kmeans.hpp"

#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>

#include "cluster/seeding.hpp"
#include "cluster/transfers.hpp"
#include "support/buffer.hpp"
#include "support/scaling.hpp"

namespace rca {
namespace {

// Units in which squares stay in range. The origin is the point of the data's box that is nearest
// to zero: no coordinate grows, so none loses a digit, and the means gain some.
struct Units {
  Units(MatrixView<double> points, MatrixView<double> centres) {
    std::vector<double> low(points.row(0), points.row(1)), high = low;
    for (size_t i = 0; i < points.rows; ++i)
      for (size_t a = 0; a < points.columns; ++a) {
        low[a] = std::min(low[a], points.row(i)[a]);
        high[a] = std::max(high[a], points.row(i)[a]);
      }
    double extent = 0;
    for (size_t a = 0; a < points.columns; ++a) {
      origin.push_back(std::clamp(0.0, low[a], high[a]));
      extent = std::max({extent, high[a] - origin[a], origin[a] - low[a]});
      for (size_t j = 0; j < centres.rows; ++j)
        extent = std::max(extent, std::abs(centres.row(j)[a] - origin[a]));
    }
    if (std::isinf(extent)) throw std::invalid_argument("the centres are too far from the points");
    scale = power_of_two(exponent_towards(extent, kSafeLengthExponent));
  }

  void convert(MatrixView<double> from, double* to) const {
    for (size_t i = 0; i < from.rows; ++i)
      for (size_t a = 0; a < from.columns; ++a)
        to[i * from.columns + a] = (from.row(i)[a] - origin[a]) * scale;
  }
  double restore_square(double square, const ObjectWeights& weights) const {
    const double root = scale / weights.root_unit();
    return square / root / root;
  }

  std::vector<double> origin;
  double scale;
};

double between_squares(Partition& state) {
  const double total = std::accumulate(state.sizes.begin(), state.sizes.end(), 0.0);
  std::vector<double> mean(state.p);
  for (size_t cluster = 0; cluster < state.k; ++cluster)
    for (size_t a = 0; a < state.p; ++a)
      mean[a] += state.sizes[cluster] / total * state.centre(cluster)[a];
  // A heavy cluster would multiply the rounding of the mean.
  if (state.weights.differ())
    for (size_t a = 0; a < state.p; ++a) {
      double gap = 0;
      for (size_t cluster = 0; cluster < state.k; ++cluster)
        gap += state.sizes[cluster] / total * (state.centre(cluster)[a] - mean[a]);
      mean[a] += gap;
    }
  double sum = 0;
  for (size_t cluster = 0; cluster < state.k; ++cluster)
    sum += state.sizes[cluster] * squared_distance(state.centre(cluster), mean.data(), state.p);
  return sum;
}

Means descend(Partition state, const MeansOptions& options) {
  std::optional<Transfers> transfers;
  if (options.algorithm != MeansAlgorithm::lloyd)
    transfers.emplace(state, options.algorithm == MeansAlgorithm::hartigan_wong);
  Means found;
  for (; !found.converged && found.iterations < options.max_iterations; ++found.iterations) {
    found.converged = !(transfers ? transfers->step() : state.reassign());
    state.team.advance(found.converged ? options.max_iterations - found.iterations : 1);
  }
  state.refine();
  found.within = state.within();
  found.between = between_squares(state);
  found.labels = std::move(state.labels);
  found.centres = std::move(state.centres);
  return found;
}

}  // namespace

Means kmeans(MatrixView<double> input, const ObjectWeights& weights, const MeansOptions& options,
             Team& team) {
  const size_t n = input.rows, p = input.columns, k = options.k;
  const MatrixView<double> given{options.given, options.given ? k : 0, p};
  const Units units(input, given);
  const Buffer<double> cells(n * p);
  Parts(split_evenly(n, n * p >> 17), team).each([&](size_t first, size_t last) {
    units.convert(input.slice(first, last - first), &cells[first * p]);
  });
  const MatrixView<double> points{cells.data(), n, p};
  const size_t distinct = distinct_centres(points, k, /*random=*/nullptr, team).size() / p;
  if (distinct < k)
    throw std::invalid_argument("k is " + std::to_string(k) + ", but the distinct points number " +
                                std::to_string(distinct));

  Means best;
  std::pair<double, size_t> least{INFINITY, 0};
  std::vector<double> inertias(options.n_starts);
  std::mutex mutex;
  team.expect(options.n_starts * options.max_iterations);
  team.run(options.n_starts, [&](size_t start, size_t) {
    Random random(options.seed, start);
    std::vector<double> centres(k * p);
    if (options.given)
      units.convert(given, centres.data());
    else if (options.spread)
      centres = spread_centres(points, weights, k, random, team);
    else if (weights.differ())
      centres = weighted_centres(points, weights, k, random, team);
    else
      centres = distinct_centres(points, k, &random, team);
    Means found = descend({points, weights, std::move(centres), team}, options);
    const double inertia = std::accumulate(found.within.begin(), found.within.end(), 0.0);
    inertias[start] = units.restore_square(inertia, weights);
    const std::lock_guard lock(mutex);
    if (std::pair(inertia, start) < least) {
      least = {inertia, start};
      best = std::move(found);
    }
  });

  for (size_t cell = 0; cell < k * p; ++cell)
    best.centres[cell] = best.centres[cell] / units.scale + units.origin[cell % p];
  for (double& square : best.within) square = units.restore_square(square, weights);
  best.between = units.restore_square(best.between, weights);
  best.start_inertias = std::move(inertias);
  return best;
}

}  // namespace rca
