#include "cluster/pam.hpp"

#include "cluster/medoid_search.hpp"

namespace rca {
namespace {

constexpr size_t kMaxShortlist = 2048;

Medoids assign(const Distances& distances, const ObjectWeights& weights,
               std::vector<int64_t> medoids, Team& team) {
  std::sort(medoids.begin(), medoids.end());
  MedoidSearch search(distances, weights, medoids.size(), team);
  for (int64_t object : medoids) search.add(object);
  Medoids found;
  for (const auto& near : search.neighbours()) {
    found.labels.push_back(near.nearest_place);
    found.distances.push_back(near.nearest * distances.unit());
  }
  for (size_t place = 0; place < medoids.size(); ++place) found.labels[medoids[place]] = place;
  found.medoids = std::move(medoids);
  return found;
}

}  // namespace

Medoids pam(const Distances& distances, const ObjectWeights& weights, const MedoidOptions& options,
            Team& team) {
  const size_t n = distances.count(), k = options.k;
  Candidates all{std::vector<int32_t>(n), {}};
  std::iota(all.objects.begin(), all.objects.end(), 0);
  std::vector<std::vector<int64_t>> medoids(options.n_starts);
  std::vector<double> costs(options.n_starts);
  std::vector<size_t> n_swaps(options.n_starts);
  const auto finish = [&](size_t start, MedoidSearch& search, const Candidates& candidates) {
    if (options.swaps) n_swaps[start] += search.swap(candidates);
    medoids[start] = search.medoids();
    costs[start] = search.cost();
  };

  team.expect(options.n_starts + 1);
  MedoidSearch first(distances, weights, k, team);
  if (options.given)
    for (size_t place = 0; place < k; ++place) first.add(options.given[place]);
  else if (options.builds)
    first.build();
  else
    first.draw(all, Random(options.seed, 0));
  finish(0, first, all);
  team.advance(1);

  const size_t width = ceil_div(32 * k, kCandidateBatch) * kCandidateBatch;
  const bool narrows =
      options.swaps && options.n_starts > 1 && 4 * width <= n && width <= kMaxShortlist;
  const Candidates candidates = narrows ? first.shortlist(width) : all;
  team.run(options.n_starts - 1, [&](size_t task, size_t) {
    MedoidSearch search(distances, weights, k, team);
    search.draw(candidates, Random(options.seed, task + 1));
    finish(task + 1, search, candidates);
    team.advance(1);
  });

  const size_t best = std::min_element(costs.begin(), costs.end()) - costs.begin();
  if (narrows && best > 0) {
    MedoidSearch search(distances, weights, k, team);
    for (int64_t object : medoids[best]) search.add(object);
    finish(best, search, all);
  }
  Medoids found = assign(distances, weights, medoids[best], team);
  found.n_swaps = n_swaps[best];
  const double root = weights.root_unit();
  for (double cost : costs) found.start_costs.push_back(cost * root * distances.unit() * root);
  return found;
}

}  // namespace rca
