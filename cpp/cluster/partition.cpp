#include "cluster/partition.hpp"

#include <cmath>

namespace rca {

Partition::Partition(MatrixView<double> all, const ObjectWeights& masses, std::vector<double> start,
                     Team& threads)
    : points(all),
      weights(masses),
      p(all.columns),
      k(start.size() / p),
      centres(std::move(start)),
      sizes(k),
      labels(all.rows),
      team(threads),
      parts_(split_evenly(all.rows, std::min(all.rows * p * k >> 17, all.rows / (4 * k))), threads),
      sums_(k * (p + 1)),
      traffic_(k),
      drifts_(k),
      last_centres_(centres) {}

void Partition::take_means() {
  for (size_t cluster = 0; cluster < k; ++cluster) {
    const double* const sum = &sums_[cluster * (p + 1)];
    sizes[cluster] = sum[p];
    if (sum[p] > 0)
      for (size_t a = 0; a < p; ++a) centre(cluster)[a] = sum[a] / sum[p];
  }
}

void Partition::add_drifts() {
  std::vector<double> moves(k);
  for (size_t cluster = 0; cluster < k; ++cluster)
    moves[cluster] = std::sqrt(squared_distance(centre(cluster), &last_centres_[cluster * p], p));
  const double longest = *std::max_element(moves.begin(), moves.end());
  for (size_t cluster = 0; cluster < k; ++cluster)
    drifts_[cluster] = sum_rounded_up(drifts_[cluster], moves[cluster] + longest);
  last_centres_ = centres;
}

void Partition::add_move(size_t i, int32_t to, double* changes) const {
  double *const left = changes + labels[i] * (p + 2), *const joined = changes + to * (p + 2);
  double size = 0;
  for (size_t a = 0; a < p; ++a) {
    const double value = points.row(i)[a];
    left[a] -= value;
    joined[a] += value;
    size = std::max(size, std::abs(value));
  }
  left[p] -= 1;
  joined[p] += 1;
  left[p + 1] += size;
  joined[p + 1] += size;
}

bool Partition::reassign() {
  const CentreKernels& kernels = active_kernels<CentreKernels>();
  const bool is_first = limits_.empty();
  std::atomic<bool> changed{is_first};
  limits_.resize(points.rows);
  add_drifts();
  // For each cluster: to its sums, to its size, and the magnitude of the points that came or went.
  std::vector<double> changes(k * (p + 2));
  parts_.sum(changes.size(), changes.data(), [&](size_t first, size_t last, double* own_changes) {
    int32_t doubtful[kMaxRun], nearest[kMaxRun];
    double margins[kMaxRun];
    bool moved = false;
    for_runs(points, first, last, {centres.data(), k, p}, team,
             [&](CentreQuery query, size_t start) {
               size_t count = 0;
               for (size_t i = 0; i < query.n_points; ++i) {
                 // Each point is written, and kept by counting it: a jump would be unpredictable.
                 doubtful[count] = i;
                 count += limits_[start + i] <= drifts_[labels[start + i]];
               }
               query.n_points = count;
               query.chosen = doubtful;
               kernels.nearest(query, nearest, margins);
               for (size_t slot = 0; slot < count; ++slot) {
                 const size_t i = start + doubtful[slot];
                 if (!is_first && labels[i] != nearest[slot]) {
                   moved = true;
                   if (!weights.data()) add_move(i, nearest[slot], own_changes);
                 }
                 labels[i] = nearest[slot];
                 limits_[i] = margins[slot] + drifts_[labels[i]] * (1 - kRounding);
               }
             });
    if (moved) changed = true;
  });

  // Sums are formed again before what has passed through them can cost digits. With weights
  // that is always, as one point can outweigh the rest of its cluster.
  bool worn = is_first || weights.data();
  for (size_t cluster = 0; cluster < k; ++cluster) {
    double *const sum = &sums_[cluster * (p + 1)], size = 0;
    for (size_t a = 0; a <= p; ++a) sum[a] += changes[cluster * (p + 2) + a];
    for (size_t a = 0; a < p; ++a) size = std::max(size, std::abs(sum[a]));
    traffic_[cluster] += changes[cluster * (p + 2) + p + 1];
    if (traffic_[cluster] > size) worn = true;
  }
  if (worn)
    recentre();
  else
    take_means();
  if (std::count(sizes.begin(), sizes.end(), 0.0)) fill_empty_clusters();
  return changed;
}

void Partition::fill_empty_clusters() {
  std::vector<std::pair<double, size_t>> farthest(points.rows);
  for (size_t i = 0; i < points.rows; ++i)
    farthest[i] = {-squared_distance(points.row(i), &last_centres_[labels[i] * p], p), i};
  // Fewer than k of them are needed or passed over.
  std::partial_sort(farthest.begin(), farthest.begin() + k, farthest.end());
  auto next = farthest.begin();
  std::vector<size_t> members = counts();
  for (size_t cluster = 0; cluster < k; ++cluster) {
    if (members[cluster]) continue;
    next = std::find_if(next, farthest.end(), [&](const auto& entry) {
      const auto [minus_square, point] = entry;
      return members[labels[point]] != 1;
    });
    const auto [minus_square, moved] = *next;
    --members[labels[moved]];
    labels[moved] = cluster;
    ++members[cluster];
    limits_[moved] = 0;
  }
  recentre();
}

void Partition::recentre() {
  parts_.sum(sums_.size(), sums_.data(), [&](size_t first, size_t last, double* sums) {
    for (size_t i = first; i < last; ++i) {
      double* __restrict const sum = sums + labels[i] * (p + 1);
      const double weight = weights[i];
      for (size_t a = 0; a < p; ++a) sum[a] += weight * points.row(i)[a];
      sum[p] += weight;
    }
  });
  traffic_.assign(k, 0);
  take_means();
}

void Partition::refine() {
  std::vector<double> gaps(k * p);
  parts_.sum(gaps.size(), gaps.data(), [&](size_t first, size_t last, double* sums) {
    for (size_t i = first; i < last; ++i) {
      const double weight = weights[i];
      for (size_t a = 0; a < p; ++a)
        sums[labels[i] * p + a] += weight * (points.row(i)[a] - centre(labels[i])[a]);
    }
  });
  for (size_t cell = 0; cell < k * p; ++cell) centres[cell] += gaps[cell] / sizes[cell / p];
}

std::vector<double> Partition::within() {
  std::vector<double> squares(k);
  parts_.sum(k, squares.data(), [&](size_t first, size_t last, double* sums) {
    for (size_t i = first; i < last; ++i) sums[labels[i]] += weights[i] * square(i, labels[i]);
  });
  return squares;
}

std::vector<size_t> Partition::counts() const {
  std::vector<size_t> members(k);
  for (const int32_t label : labels) ++members[label];
  return members;
}

}  // namespace rca
