#include "tree/tour.hpp"

#include <algorithm>
#include <cmath>

#include "support/dimension.hpp"
#include "tree/euclidean.hpp"

namespace rca {
namespace {

constexpr size_t kMaxExact = 9;
// Beyond this, 2-opt tries only the moves that bring in an edge of the spanning tree.
constexpr size_t kMaxAllPairs = 100;
constexpr double kLeastSaving = 1e-12;

std::vector<int64_t> tree_ends(MatrixView<double> points, Team& team) {
  std::vector<int64_t> ends(2 * (points.rows - 1));
  std::vector<double> lengths(points.rows - 1);
  euclidean_tree(points, nullptr, points.rows, {}, ends.data(), lengths.data(), team);
  return ends;
}

template <class Cost>
void solve_exactly(std::vector<int32_t>& tour, Cost cost) {
  const size_t home = tour.size() - 1, all = (size_t{1} << home) - 1;
  // paths[set][last]: from home through the set, ending at `last`.
  double costs[kMaxExact][kMaxExact], paths[size_t{1} << (kMaxExact - 1)][kMaxExact - 1];
  for (size_t a = 0; a <= home; ++a)
    for (size_t b = 0; b < a; ++b) {
      costs[a][b] = cost(a, b);
      costs[b][a] = costs[a][b];
    }
  struct Way {
    double length;
    size_t via;
  };
  const auto best_way = [&](size_t set, size_t to) {
    Way best{INFINITY, 0};
    for (size_t rest = set; rest; rest &= rest - 1) {
      const size_t via = __builtin_ctzll(rest);
      const double length = paths[set][via] + costs[via][to];
      best.via = length < best.length ? via : best.via;
      best.length = std::min(best.length, length);
    }
    return best;
  };
  for (size_t set = 1; set <= all; ++set)
    for (size_t rest = set; rest; rest &= rest - 1) {
      const size_t last = __builtin_ctzll(rest), before = set ^ size_t{1} << last;
      paths[set][last] = before ? best_way(before, last).length : costs[home][last];
    }
  tour[0] = home;
  for (size_t k = 1, set = all; k <= home; ++k) {
    tour[k] = best_way(set, tour[k - 1]).via;
    set ^= size_t{1} << tour[k];
  }
}

template <class Cost>
class TwoOpt {
 public:
  TwoOpt(std::vector<int32_t>& tour, Cost cost, Team& team)
      : tour_(tour), n_(tour.size()), cost_(cost), team_(team), places_(n_) {
    for (size_t place = 0; place < n_; ++place) places_[tour[place]] = place;
  }

  bool try_all_pairs() {
    bool moved = false;
    for (size_t a = 2; a < n_; ++a)
      for (size_t b = 0; b + 1 < a; ++b) moved |= try_move(a, b);
    return moved;
  }

  bool try_edges(const std::vector<int64_t>& ends) {
    bool moved = false;
    for (size_t e = 0; e < ends.size(); e += 2) {
      if (e % 512 == 0) team_.check();
      const size_t a = places_[ends[e]], b = places_[ends[e + 1]];
      moved |= try_move(a, b) || try_move(previous(a), previous(b));
    }
    return moved;
  }

 private:
  size_t next(size_t place) const { return place + 1 == n_ ? 0 : place + 1; }
  size_t previous(size_t place) const { return (place ? place : n_) - 1; }

  // Replaces the edges after places a and b by a-b and the edge between their successors.
  bool try_move(size_t a, size_t b) {
    const int32_t u = tour_[a], after_u = tour_[next(a)], v = tour_[b], after_v = tour_[next(b)];
    const double before = cost_(u, after_u) + cost_(v, after_v);
    if (!(cost_(u, v) + cost_(after_u, after_v) < before * (1 - kLeastSaving))) return false;
    size_t length = (b + n_ - a) % n_;
    if (2 * length > n_) std::swap(a, b), length = n_ - length;
    for (a = next(a); length > 1; length -= 2, a = next(a), b = previous(b)) {
      std::swap(tour_[a], tour_[b]);
      places_[tour_[a]] = a;
      places_[tour_[b]] = b;
    }
    return true;
  }

  std::vector<int32_t>& tour_;
  const size_t n_;
  const Cost cost_;
  Team& team_;
  std::vector<int32_t> places_;
};

}  // namespace

std::vector<int32_t> first_tour(MatrixView<double> points, Team& team) {
  const std::vector<int64_t> ends = tree_ends(points, team);
  std::vector<int64_t> newest(points.rows, -1), older(ends.size());
  for (size_t end = 0; end < ends.size(); ++end) {
    older[end] = newest[ends[end]];
    newest[ends[end]] = end;
  }
  std::vector<int32_t> tour, pending{0};
  std::vector<bool> seen(points.rows);
  while (!pending.empty()) {
    tour.push_back(pending.back());
    pending.pop_back();
    seen[tour.back()] = true;
    for (int64_t end = newest[tour.back()]; end >= 0; end = older[end])
      if (!seen[ends[end ^ 1]]) pending.push_back(ends[end ^ 1]);
  }
  return tour;
}

void improve_tour(MatrixView<double> points, EdgeCost edge, std::vector<int32_t>& tour,
                  Team& team) {
  if (tour.size() <= 3) return;
  const auto cost = [&](size_t a, size_t b) {
    const double square = squared_distance(points.row(a), points.row(b), points.columns);
    return edge.squared ? square : std::sqrt(square + edge.epsilon * edge.epsilon);
  };
  if (tour.size() <= kMaxExact) return solve_exactly(tour, cost);
  TwoOpt search(tour, cost, team);
  const bool all_pairs = tour.size() <= kMaxAllPairs;
  const std::vector<int64_t> ends = all_pairs ? std::vector<int64_t>() : tree_ends(points, team);
  while (all_pairs ? search.try_all_pairs() : search.try_edges(ends)) {
  }
}

}  // namespace rca
