#include "cluster/silhouette.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rca {
namespace {

constexpr size_t kStretch = 256, kMaxKeptClusters = 64;

// What one object's sums of distances come to, given cluster by cluster.
struct Tally {
  size_t home;
  double own = 0, other = INFINITY;
  int32_t neighbour = 0;

  void take(size_t cluster, double sum, double size) {
    if (cluster == home) {
      own = size > 1 ? sum / (size - 1) : NAN;
    } else if (sum / size < other) {
      other = sum / size;
      neighbour = cluster;
    }
  }
};

// Objects are sorted by cluster, and cluster c has those from starts[c] on.
struct Sorted {
  const Distances& distances;
  const std::vector<size_t>& starts;
  std::vector<Tally>& tallies;
  const DistanceKernels& kernels = active_kernels<DistanceKernels>();
};

void tally_by_rows(Sorted sorted, Team& team) {
  const std::vector<size_t>& starts = sorted.starts;
  const size_t n = sorted.tallies.size();
  // What must stay in cache is a stretch of points, or a row of a matrix.
  const size_t batch = sorted.distances.metric() == Metric::precomputed ? 1 : 32;
  team.expect(n);
  team.run(ceil_div(n, batch), [&](size_t task, size_t) {
    const size_t first = task * batch;
    std::vector<double> sums(std::min(batch, n - first));
    alignas(64) double scratch[kStretch];
    for (size_t from = 0, lowest = 0; from < n; from += kStretch) {
      if (batch > 1) team.check();
      const size_t to = std::min(from + kStretch, n);
      while (starts[lowest + 1] <= from) ++lowest;
      for (size_t slot = 0; slot < sums.size(); ++slot) {
        const double* const row = sorted.distances.row(first + slot, from, to - from, scratch);
        for (size_t cluster = lowest; starts[cluster] < to; ++cluster) {
          const size_t begin = std::max(starts[cluster], from), end = starts[cluster + 1];
          sums[slot] += sorted.kernels.sum(row + (begin - from), std::min(end, to) - begin);
          if (end > to) break;
          sorted.tallies[first + slot].take(cluster, sums[slot], end - starts[cluster]);
          sums[slot] = 0;
        }
      }
    }
    team.advance(sums.size());
  });
}

// In each round, every range of objects is paired with one other, so no two threads add to one sum.
void tally_by_pairs(Sorted sorted, Team& team) {
  struct Stretch {
    size_t cluster, first, count;
  };
  const std::vector<size_t>& starts = sorted.starts;
  const size_t n = sorted.tallies.size(), k = starts.size() - 1;
  std::vector<Stretch> stretches;
  for (size_t cluster = 0; cluster < k; ++cluster)
    for (size_t first = starts[cluster]; first < starts[cluster + 1]; first += kStretch)
      stretches.push_back({cluster, first, std::min(kStretch, starts[cluster + 1] - first)});
  const size_t count = stretches.size();
  std::vector<double> sums(k * n);
  team.expect(count);
  for (size_t round = 0; round < count; ++round, team.advance(1))
    team.run(count, [&](size_t task, size_t) {
      const size_t partner = (round + count - task) % count;
      if (partner < task) return;
      const Stretch a = stretches[task], b = stretches[partner];
      alignas(64) double scratch[kStretch], totals[kStretch] = {};
      for (size_t i = a.first; i < a.first + a.count; ++i)
        sums[b.cluster * n + i] += sorted.kernels.sum_and_add(
            sorted.distances.row(i, b.first, b.count, scratch), b.count, totals);
      if (partner != task)
        for (size_t j = 0; j < b.count; ++j) sums[a.cluster * n + b.first + j] += totals[j];
    });
  for (size_t cluster = 0; cluster < k; ++cluster)
    for (size_t i = 0; i < n; ++i)
      sorted.tallies[i].take(cluster, sums[cluster * n + i], starts[cluster + 1] - starts[cluster]);
}

}  // namespace

Silhouettes silhouettes(MatrixView<double> data, Metric metric, const int32_t* labels, Team& team) {
  const size_t n = data.rows, k = *std::max_element(labels, labels + n) + 1;
  std::vector<size_t> starts(k + 1);
  for (size_t i = 0; i < n; ++i) ++starts[labels[i] + 1];
  if (k < 2 || std::count(starts.begin() + 1, starts.end(), 0))
    throw std::invalid_argument("expected two or more clusters, none of them empty");
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int32_t> order(n);
  std::vector<size_t> next = starts;
  for (size_t i = 0; i < n; ++i) order[next[labels[i]]++] = i;
  std::vector<Tally> tallies;
  for (int32_t object : order) tallies.push_back({static_cast<size_t>(labels[object])});

  const Distances distances(data, metric, order.data(), team);
  const bool by_pairs = metric != Metric::precomputed && k <= kMaxKeptClusters && n > 4 * kStretch;
  (by_pairs ? tally_by_pairs : tally_by_rows)({distances, starts, tallies}, team);
  Silhouettes found{std::vector<double>(n), std::vector<int32_t>(n)};
  for (size_t i = 0; i < n; ++i) {
    const Tally& tally = tallies[i];
    const double value = (tally.other - tally.own) / std::max(tally.own, tally.other);
    // An object alone, or with both means zero, has none.
    found.values[order[i]] = std::isnan(value) ? 0 : value;
    found.neighbours[order[i]] = tally.neighbour;
  }
  return found;
}

}  // namespace rca
