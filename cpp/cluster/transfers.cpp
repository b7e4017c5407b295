#include "cluster/transfers.hpp"

#include <cmath>

namespace rca {
namespace {

constexpr size_t kMaxQuickPasses = 50;
// A size or centre is summed afresh where an update would leave less than this share of the size.
constexpr double kLeastRest = 0.25;

}  // namespace

// visit(i, square) gets the squared distances to the centres, and says whether it moved the point.
template <class Visit>
void Transfers::visit_points(const double* centres, Visit visit) {
  const CentreKernels& kernels = active_kernels<CentreKernels>();
  const size_t n = state_.points.rows, p = state_.p, k = state_.k;
  AlignedVector<double> scratch(kMaxTile * p), squares(kMaxTile * k);
  for (size_t first = 0; first < n; first += kMaxTile) {
    if (k * p > 1000 || first % 4096 == 0) state_.team.check();
    const size_t count = std::min(kMaxTile, n - first);
    kernels.squares({state_.points.row(first), centres, count, k, p, scratch.data()},
                    squares.data());
    for (size_t slot = 0, i = first; slot < count; ++slot, ++i) {
      if (!visit(i, [&](size_t cluster) { return squares[cluster * count + slot]; })) continue;
      for (const size_t cluster : {state_.labels[i], rivals_[i]})
        for (size_t later = slot + 1; later < count; ++later)
          squares[cluster * count + later] = state_.square(first + later, cluster);
    }
  }
}

Transfers::Transfers(Partition& partition, bool hartigan_wong)
    : state_(partition),
      hartigan_wong_(hartigan_wong),
      rivals_(partition.points.rows),
      clusters_(partition.k) {
  const std::vector<double> start = state_.centres;
  state_.reassign();
  state_.refine();
  const std::vector<size_t> counts = state_.counts();
  for (size_t cluster = 0; cluster < state_.k; ++cluster) {
    weigh(cluster);
    clusters_[cluster].live_until = rivals_.size();
    clusters_[cluster].count = counts[cluster];
    clusters_[cluster].peak = state_.sizes[cluster];
  }
  visit_points(start.data(), [&](size_t i, auto square) {
    double least = INFINITY;
    for (size_t cluster = 0; cluster < state_.k; ++cluster)
      if (static_cast<int32_t>(cluster) != state_.labels[i] && square(cluster) < least) {
        rivals_[i] = cluster;
        least = square(cluster);
      }
    return false;
  });
}

void Transfers::weigh(size_t number) {
  if (!hartigan_wong_ || state_.weights.data()) return;
  const double size = state_.sizes[number];
  Cluster& cluster = clusters_[number];
  cluster.leaving = size > 1 ? size / (size - 1) : 0;
  cluster.joining = size / (size + 1);
  cluster.root_leaving = std::sqrt(cluster.leaving);
  cluster.root_joining = std::sqrt(cluster.joining);
}

// Measured from the heaviest point, so that equal points have an exact mean.
Transfers::Mean Transfers::mean_of(int32_t cluster, size_t left_out) const {
  state_.team.check();
  const ObjectWeights& weights = state_.weights;
  std::vector<size_t> members;
  for (size_t i = 0; i < rivals_.size(); ++i)
    if (state_.labels[i] == cluster && i != left_out) members.push_back(i);
  const double* const anchor = state_.points.row(*std::max_element(
      members.begin(), members.end(), [&](size_t i, size_t j) { return weights[i] < weights[j]; }));
  Mean mean{std::vector<double>(state_.p), 0};
  for (const size_t i : members) {
    mean.size += weights[i];
    for (size_t a = 0; a < state_.p; ++a)
      mean.centre[a] += weights[i] * (state_.points.row(i)[a] - anchor[a]);
  }
  for (size_t a = 0; a < state_.p; ++a) mean.centre[a] = anchor[a] + mean.centre[a] / mean.size;
  return mean;
}

// What the sum of squares falls by, for each unit of the point's weight, if it leaves its cluster.
double Transfers::weighted_saving(size_t i, double own) const {
  const double size = state_.sizes[state_.labels[i]], rest = size - state_.weights[i];
  if (rest >= kLeastRest * size) return own * (size / rest);
  const Mean others = mean_of(state_.labels[i], i);
  return squared_distance(state_.points.row(i), others.centre.data(), state_.p) *
         (others.size / size);
}

template <bool Weighted>
double Transfers::joining(size_t i, size_t cluster) const {
  if (!Weighted) return clusters_[cluster].joining;
  return state_.sizes[cluster] / (state_.sizes[cluster] + state_.weights[i]);
}

// Whether the bounds prove that the point cannot gain.
template <bool Weighted>
bool Transfers::stays(size_t i, Bounds bounds) const {
  const Cluster &from = clusters_[state_.labels[i]], &to = clusters_[rivals_[i]];
  const double own = bounds.own + from.travelled, rival = bounds.rival - to.travelled;
  if (!Weighted) return rival * to.root_joining > own * from.root_leaving;
  const double rest = 1 - state_.weights[i] / state_.sizes[state_.labels[i]];
  return rival > 0 && rest >= kLeastRest &&
         rival * rival * joining<true>(i, rivals_[i]) * rest > own * own;
}

// A gain within rounding counts as a tie, or a point might move back and forth without end.
template <bool Weighted>
bool Transfers::gains(size_t i, double own, double rival) const {
  const Cluster& from = clusters_[state_.labels[i]];
  if (from.count == 1) return false;
  const double saving = Weighted ? weighted_saving(i, own) : own * from.leaving;
  return rival * joining<Weighted>(i, rivals_[i]) < saving * (1 - kRounding);
}

// Whether a weighted cluster has shrunk or grown so much that an update would lose digits.
bool Transfers::needs_sums(size_t cluster, double size_before) const {
  const double size = state_.sizes[cluster];
  return state_.weights.differ() &&
         (size < kLeastRest * clusters_[cluster].peak || size_before < kLeastRest * size);
}

void Transfers::move(size_t i, size_t live_until) {
  const double* const point = state_.points.row(i);
  const double weight = state_.weights[i];
  --clusters_[state_.labels[i]].count;
  ++clusters_[rivals_[i]].count;
  std::swap(state_.labels[i], rivals_[i]);
  for (const auto& [number, change] :
       {std::pair{rivals_[i], -weight}, {state_.labels[i], weight}}) {
    double* const centre = state_.centre(number);
    const double size_before = state_.sizes[number];
    state_.sizes[number] += change;
    double way = 0;
    if (needs_sums(number, size_before)) {
      const Mean mean = mean_of(number, SIZE_MAX);
      way = squared_distance(centre, mean.centre.data(), state_.p);
      std::copy(mean.centre.begin(), mean.centre.end(), centre);
      state_.sizes[number] = clusters_[number].peak = mean.size;
    } else {
      const double share = change / state_.sizes[number];
      for (size_t a = 0; a < state_.p; ++a) {
        const double before = centre[a];
        centre[a] += (point[a] - before) * share;
        way += (centre[a] - before) * (centre[a] - before);
      }
    }
    Cluster& cluster = clusters_[number];
    cluster.travelled = sum_rounded_up(cluster.travelled, std::sqrt(way));
    cluster.live_until = live_until;
    cluster.peak = std::max(cluster.peak, state_.sizes[number]);
    weigh(number);
  }
}

template <bool Weighted>
bool Transfers::full_pass() {
  bool moved = false;
  visit_points(state_.centres.data(), [&](size_t i, auto square) {
    ++visits_;
    const size_t visit = visits_, own = state_.labels[i];
    if (clusters_[own].count == 1) return false;
    const bool all_live = !hartigan_wong_ || visit <= clusters_[own].live_until;
    size_t rival = rivals_[i];
    double least = square(rival) * joining<Weighted>(i, rival);
    for (size_t other = 0; other < state_.k; ++other) {
      const double cost = square(other) * joining<Weighted>(i, other);
      if (cost < least && other != own && (all_live || visit <= clusters_[other].live_until)) {
        least = cost;
        rival = other;
      }
    }
    rivals_[i] = rival;
    if (!gains<Weighted>(i, square(own), square(rival))) return false;
    move(i, visit + rivals_.size() - 1);
    moved = true;
    return true;
  });
  return moved;
}

template <bool Weighted>
void Transfers::quick_passes() {
  const size_t n = rivals_.size();
  constexpr Bounds kUnknown{INFINITY, 0};
  std::vector<Bounds> bounds(n, kUnknown);
  for (Cluster& cluster : clusters_) cluster.travelled = 0;
  size_t idle = 0;
  for (size_t pass = 0; pass < kMaxQuickPasses; ++pass)
    for (size_t i = 0; i < n; ++i) {
      if (idle == n) return;
      ++idle;
      if (i % 4096 == 0) state_.team.check();
      if (stays<Weighted>(i, bounds[i])) continue;
      const Cluster &from = clusters_[state_.labels[i]], &to = clusters_[rivals_[i]];
      const double own = state_.square(i, state_.labels[i]), rival = state_.square(i, rivals_[i]);
      bounds[i] = {std::sqrt(own) - from.travelled * (1 - kRounding),
                   std::sqrt(rival) + to.travelled * (1 - kRounding)};
      if (!gains<Weighted>(i, own, rival)) continue;
      move(i, visits_ + n);
      bounds[i] = kUnknown;
      idle = 0;
    }
}

bool Transfers::step() {
  if (state_.k == 1) return false;
  if (hartigan_wong_ && state_.weights.data()) {
    if (!full_pass<true>()) return false;
    quick_passes<true>();
  } else {
    if (!full_pass<false>()) return false;
    if (hartigan_wong_) quick_passes<false>();
  }
  state_.refine();
  return true;
}

}  // namespace rca
