#include "graph/multilevel.hpp"

#include <algorithm>
#include <cmath>

#include "graph/coarsen.hpp"

namespace rca {
namespace {

constexpr size_t kSmallest = 40, kMaxPasses = 10;
// Each time the graph has shrunk by this factor, the search forks: it shrinks and bisects that
// graph twice, and keeps the better result. The factor is large enough for forks to add little
// time.
constexpr double kForkFactor = 5;
constexpr double kToleratedVertices = 4, kLeastClusters = 16;

class Run {
 public:
  Run(SizedGraph whole, Clustering kind, Random random, Team& team)
      : n_(whole.links.rows), kind_(kind), random_(random), team_(team) {}

  // `forked_at` is the size, in vertices and entries, of the last graph at which the search forked.
  Sides bisect(SizedGraph graph, double forked_at) {
    const size_t n = graph.links.rows;
    const double cost = n + graph.links.nonzeros();
    const bool is_smallest = n <= kSmallest;
    const bool forks = cost * kForkFactor <= forked_at;
    Sides best;
    std::pair<int64_t, double> least;
    for (size_t k = 0; k < (is_smallest ? 4 : forks ? 2 : 1); ++k) {
      Sides sides = is_smallest ? grow(graph) : from_coarser(graph, forks ? cost : forked_at);
      const Refinement options = refinement(graph);
      refine_bisection(graph, sides, options, team_);
      if (!is_smallest && !forks) return sides;
      int64_t excess = 0;
      for (size_t v = 0; v < n; ++v) excess += sides[v] ? graph.sizes[v] : -graph.sizes[v];
      const std::pair score(std::max(std::abs(excess), options.tolerance),
                            cut_of(graph.links, sides));
      if (k == 0 || score < least) {
        least = score;
        best = std::move(sides);
      }
    }
    return best;
  }

 private:
  // A coarse graph need not balance exactly, since finer ones can mend that cheaply.
  Refinement refinement(SizedGraph graph) const {
    const size_t n = graph.links.rows;
    const int64_t tolerance = n == n_ ? 1 : kToleratedVertices * n_ / n;
    const size_t patience = std::min<double>(3 * std::sqrt(n) + 10, n);
    return {tolerance, patience, kMaxPasses};
  }

  // Refining this makes one side grow from a vertex until they balance.
  Sides grow(SizedGraph graph) {
    Sides sides(graph.links.rows);
    sides[random_.below(sides.size())] = 1;
    return sides;
  }

  Sides from_coarser(SizedGraph graph, double forked_at) {
    const size_t n = graph.links.rows;
    // In vertices of the present average size.
    const double growth = kind_ == Clustering::pairs ? 4 : 32;
    const int64_t max_size = std::max(std::min(growth * n_ / n, n_ / kLeastClusters), 2.0);
    const CoarseGraph coarse = coarsen(graph, kind_, max_size, random_, team_);
    if (coarse.sizes.size() > 0.95 * n) return grow(graph);
    const Sides coarse_sides = bisect(coarse.view(), forked_at);
    Sides sides(n);
    for (size_t v = 0; v < n; ++v) sides[v] = coarse_sides[coarse.clusters[v]];
    return sides;
  }

  const size_t n_;
  const Clustering kind_;
  Random random_;
  Team& team_;
};

}  // namespace

Sides multilevel_bisection(CsrView<double> links, size_t n_starts, uint64_t seed, Team& team) {
  const std::vector<int32_t> ones(links.rows, 1);
  const SizedGraph whole{links, ones.data()};
  struct Result {
    double cut = INFINITY;
    size_t start = 0;
    Sides sides;
  } best;
  std::mutex mutex;
  team.expect(n_starts);
  team.run(n_starts, [&](size_t start, size_t) {
    const Clustering kind = start % 2 ? Clustering::pairs : Clustering::communities;
    Sides sides = Run(whole, kind, Random(seed, start), team)
                      .bisect(whole, 0.5 * (links.rows + links.nonzeros()));
    const double cut = cut_of(links, sides);
    team.advance(1);
    const std::lock_guard lock(mutex);
    if (std::pair(cut, start) < std::pair(best.cut, best.start))
      best = {cut, start, std::move(sides)};
  });
  return best.sides;
}

}  // namespace rca
