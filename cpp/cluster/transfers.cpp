#include "cluster/transfers.hpp"

#include <cmath>

namespace rca {
namespace {

constexpr size_t kMaxQuickPasses = 50;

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
  for (size_t cluster = 0; cluster < state_.k; ++cluster) {
    weigh(cluster);
    clusters_[cluster].live_until = rivals_.size();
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
  if (!hartigan_wong_) return;
  const double size = state_.sizes[number];
  Cluster& cluster = clusters_[number];
  cluster.leaving = size > 1 ? size / (size - 1) : 0;
  cluster.joining = size / (size + 1);
  cluster.root_leaving = std::sqrt(cluster.leaving);
  cluster.root_joining = std::sqrt(cluster.joining);
}

// A gain within rounding is a tie, or a point could go to and fro for ever.
bool Transfers::gains(size_t i, double own, double rival) const {
  return rival * clusters_[rivals_[i]].joining <
             own * clusters_[state_.labels[i]].leaving * (1 - kRounding) &&
         state_.sizes[state_.labels[i]] > 1;
}

void Transfers::move(size_t i, size_t live_until) {
  const double* const point = state_.points.row(i);
  for (const auto& [number, change] : {std::pair{state_.labels[i], -1.0}, {rivals_[i], 1.0}}) {
    double* const centre = state_.centre(number);
    state_.sizes[number] += change;
    const double share = change / state_.sizes[number];
    double way = 0;
    for (size_t a = 0; a < state_.p; ++a) {
      const double before = centre[a];
      centre[a] += (point[a] - before) * share;
      way += (centre[a] - before) * (centre[a] - before);
    }
    Cluster& cluster = clusters_[number];
    cluster.travelled = sum_rounded_up(cluster.travelled, std::sqrt(way));
    cluster.live_until = live_until;
    weigh(number);
  }
  std::swap(state_.labels[i], rivals_[i]);
}

bool Transfers::full_pass() {
  bool moved = false;
  visit_points(state_.centres.data(), [&](size_t i, auto square) {
    ++visits_;
    const size_t visit = visits_, own = state_.labels[i];
    if (state_.sizes[own] == 1) return false;
    const bool all_live = !hartigan_wong_ || visit <= clusters_[own].live_until;
    size_t rival = rivals_[i];
    double least = square(rival) * clusters_[rival].joining;
    for (size_t other = 0; other < state_.k; ++other) {
      const double cost = square(other) * clusters_[other].joining;
      if (cost < least && other != own && (all_live || visit <= clusters_[other].live_until)) {
        least = cost;
        rival = other;
      }
    }
    rivals_[i] = rival;
    if (!gains(i, square(own), square(rival))) return false;
    move(i, visit + rivals_.size() - 1);
    moved = true;
    return true;
  });
  return moved;
}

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
      const Cluster &from = clusters_[state_.labels[i]], &to = clusters_[rivals_[i]];
      if ((bounds[i].rival - to.travelled) * to.root_joining >
          (bounds[i].own + from.travelled) * from.root_leaving)
        continue;
      const double own = state_.square(i, state_.labels[i]), rival = state_.square(i, rivals_[i]);
      bounds[i] = {std::sqrt(own) - from.travelled * (1 - kRounding),
                   std::sqrt(rival) + to.travelled * (1 - kRounding)};
      if (!gains(i, own, rival)) continue;
      move(i, visits_ + n);
      bounds[i] = kUnknown;
      idle = 0;
    }
}

bool Transfers::step() {
  if (state_.k == 1 || !full_pass()) return false;
  if (hartigan_wong_) quick_passes();
  state_.refine();
  return true;
}

}  // namespace rca
