#include "majorize/restarts.hpp"

#include <stdexcept>

#include "support/random.hpp"

namespace rca {
namespace {

constexpr size_t kMaxEntriesPerThread = size_t{1} << 19;

// Moves each row to the mean of random points for its columns. A little of x is kept, so that equal
// rows differ and the points span every axis.
void move_near_columns(const Homogeneity& problem, Random& random, Points& x) {
  const CsrView<double> table = problem.table;
  const size_t p = problem.dimension;
  Points y(table.columns * p);
  for (double& value : y) value = random.uniform() - 0.5;
  for (size_t i = 0; i < table.rows; ++i)
    for (size_t s = 0; s < p; ++s) {
      double sum = 0.01 * x[i * p + s];
      for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k)
        sum += y[table.indices[k] * p + s];
      x[i * p + s] = sum / (table.starts[i + 1] - table.starts[i]);
    }
}

Points standard_start(const Homogeneity& problem, const Starts& starts, size_t index, Team& team) {
  ConfigurationSpace space(problem.masses, problem.table.rows, problem.dimension, team);
  Points x(problem.table.rows * problem.dimension);
  if (index < starts.given.size()) {
    std::copy_n(starts.given[index], x.size(), x.begin());
    if (space.standardize(x)) return x;
    throw std::invalid_argument("init must span n_components dimensions once centred");
  }
  Random random(starts.seed, index - starts.given.size());
  for (int attempt = 0; attempt < 100; ++attempt) {
    for (double& value : x) value = random.uniform() - 0.5;
    if (starts.near_columns) move_near_columns(problem, random, x);
    if (space.standardize(x)) return x;
  }
  throw std::invalid_argument("too few rows have weight to span n_components dimensions");
}

}  // namespace

BestFit best_of_starts(const Homogeneity& problem, const Starts& starts,
                       const std::function<Fit(Points)>& search, Team& team) {
  const size_t count = starts.given.size() + starts.n_random;
  BestFit best{{}, std::vector<double>(count)};
  std::pair<double, size_t> best_rank{INFINITY, count};
  std::mutex mutex;
  const auto attempt = [&](size_t index, size_t) {
    Fit fit = search(standard_start(problem, starts, index, team));
    if (!std::isfinite(fit.loss)) throw std::invalid_argument("the loss is not finite");
    best.losses[index] = fit.loss;
    team.advance(1);
    const double handicap = index < starts.given.size() ? 0 : starts.handicap;
    const std::pair rank{fit.loss + handicap * std::abs(fit.loss), index};
    const std::lock_guard lock(mutex);
    if (rank < best_rank) {
      best.fit = std::move(fit);
      best_rank = rank;
    }
  };
  team.expect(count);
  if (problem.table.nonzeros() <= kMaxEntriesPerThread)
    team.run(count, attempt);
  else
    for (size_t index = 0; index < count; ++index) attempt(index, 0);
  return best;
}

}  // namespace rca
