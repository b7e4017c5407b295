// Borůvka's rounds, mostly from each point's few nearest neighbours. The k-d tree is searched again
// only where a point beyond those could still beat its component's best edge.
#include <cmath>

#include "support/dimension.hpp"
#include "support/disjoint_sets.hpp"
#include "support/dispatch.hpp"
#include "tree/links.hpp"

namespace rca {
namespace {

constexpr size_t kPointsPerTask = 2048, kNodesPerTask = 64;

// The best known edge from a point to another component.
struct Offer {
  double square;
  int32_t partner;  // −1 once all its neighbours have joined its component.
  bool proved;      // A search has found it the best.
};

class Boruvka {
 public:
  Boruvka(PointSet& set, Team& team)
      : set_(set),
        team_(team),
        n_(set.count),
        tree_(set, team),
        neighbours_(n_ * kNeighbours),
        components_(n_),
        floors_(n_),
        offers_(n_),
        bounds_(n_),
        view_{set.points.data(), tree_.boxes.data(), tree_.nodes.data(),
              set.ids.data(),    components_.data(), n_,
              set.dimension} {}

  void run(Link* links, bool reports) {
    team_.run(ceil_div(tree_.size, kNodesPerTask), [&](size_t task, size_t) {
      std::vector<double> scratch(kQueryLanes * set_.dimension);
      const size_t last = std::min(tree_.size, (task + 1) * kNodesPerTask);
      for (size_t node = task * kNodesPerTask; node < last; ++node) {
        if (tree_.nodes[node].left) continue;
        if (is_slow()) team_.check();
        kernels_.neighbours(view_, node, neighbours_.data(), floors_.data(), scratch.data());
      }
    });
    in_runs([&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i) {
        components_[i] = i;
        offers_[i] = {0, static_cast<int32_t>(i), false};
      }
    });
    sizes_.assign(n_, 1);
    while (sizes_.size() > 1) {
      // Its points are the most to search, and the other components reach it anyway.
      largest_ = std::max_element(sizes_.begin(), sizes_.end()) - sizes_.begin();
      std::fill_n(bounds_.data(), sizes_.size(), INFINITY);
      with_dimension(set_.dimension, [&](auto p) {
        in_runs([&](size_t first, size_t last) { renew_offers(first, last, p); });
      });
      mark_nodes();
      in_runs([&](size_t first, size_t last) { search(first, last); });
      const size_t n_before = sizes_.size();
      links = merge(links);
      if (reports) team_.advance(n_before - sizes_.size());
    }
  }

 private:
  // Whether one search may read much of the tree.
  bool is_slow() const { return set_.dimension > 5; }

  template <class Body>
  void in_runs(Body body) {
    team_.run(ceil_div(n_, kPointsPerTask), [&](size_t task, size_t) {
      body(task * kPointsPerTask, std::min(n_, (task + 1) * kPointsPerTask));
    });
  }

  // Threads share the bounds. Timing changes what they prune, never what they find.
  double bound(int32_t component) const {
    double value;
    __atomic_load(&bounds_[component], &value, __ATOMIC_RELAXED);
    return value;
  }

  // A lost update only leaves a bound too high, and merge() does not rely on it being the least.
  void lower_bound(int32_t component, double square) {
    if (square < bound(component)) __atomic_store(&bounds_[component], &square, __ATOMIC_RELAXED);
  }

  template <class Dimension>
  void renew_offers(size_t first, size_t last, Dimension p) {
    const int32_t *const components = components_.data(), *const ids = view_.ids;
    for (size_t i = first; i < last; ++i) {
      Offer& offer = offers_[i];
      const int32_t own = components[i];
      if (offer.partner < 0 || own == largest_) continue;
      if (components[offer.partner] == own) {
        offer = {INFINITY, -1, false};
        for (size_t slot = 0; slot < kNeighbours; ++slot) {
          const int32_t k = neighbours_[i * kNeighbours + slot];
          if (components[k] == own) continue;
          const double square = squared_distance(view_.points + i * p, view_.points + k * p, p);
          // The list is in order, but for the last digits.
          if (square > offer.square * (1 + 1e-5)) break;
          if (square < offer.square || (square == offer.square && ids[k] < ids[offer.partner]))
            offer = {square, k, false};
        }
      }
      lower_bound(own, offer.square);
    }
  }

  void mark_nodes() {
    for (size_t index = tree_.size; index-- > 0;) {
      KdNode& node = tree_.nodes[index];
      if (node.left) {
        const int32_t left = tree_.nodes[node.left].component;
        node.component = left == tree_.nodes[node.left + 1].component ? left : -1;
      } else {
        const int32_t *const first = &components_[node.first], *const last =
                                                                   &components_[node.last];
        const bool shared = node.component >= 0 || std::equal(first + 1, last, first);
        node.component = shared ? *first : -1;
      }
    }
  }

  void search(size_t first, size_t last) {
    Query queries[kQueryLanes];
    std::vector<double> scratch(kQueryLanes * set_.dimension);
    size_t count = 0;
    const auto flush = [&] {
      std::fill(queries + count, queries + kQueryLanes, queries[0]);
      if (is_slow()) team_.check();
      kernels_.nearest_outside(view_, queries, scratch.data());
      for (const Query* query = queries; query != queries + count; ++query) {
        floors_[query->point] = query->limit;
        if (query->found < 0) continue;
        offers_[query->point] = {query->limit, query->found, true};
        lower_bound(components_[query->point], query->limit);
      }
      count = 0;
    };
    for (size_t i = first; i < last; ++i) {
      const double limit = bound(components_[i]);
      if (floors_[i] > limit || offers_[i].proved || components_[i] == largest_) continue;
      queries[count] = {static_cast<int32_t>(i), -1, std::min(limit, offers_[i].square)};
      ++count;
      if (count == kQueryLanes) flush();
    }
    if (count) flush();
  }

  Link link_of(int32_t i) const {
    return Link::between(set_.ids[i], set_.ids[offers_[i].partner], offers_[i].square);
  }

  Link* merge(Link* links) {
    std::vector<int32_t> best(sizes_.size(), -1);
    for (size_t i = 0; i < n_; ++i) {
      const int32_t own = components_[i];
      if (offers_[i].square > bounds_[own] || own == largest_) continue;
      if (best[own] < 0 || offers_[i].square < bounds_[own] ||
          link_of(i).ends < link_of(best[own]).ends) {
        best[own] = i;
        bounds_[own] = offers_[i].square;
      }
    }
    DisjointSets sets(sizes_.size());
    for (const int32_t i : best)
      if (i >= 0 && sets.unite(components_[i], components_[offers_[i].partner])) {
        *links = link_of(i);
        ++links;
      }
    const std::vector<int32_t> numbers = sets.numbers<int32_t>();
    std::vector<int32_t> sizes(*std::max_element(numbers.begin(), numbers.end()) + 1);
    for (size_t old = 0; old < numbers.size(); ++old) sizes[numbers[old]] += sizes_[old];
    sizes_.swap(sizes);
    in_runs([&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i) components_[i] = numbers[components_[i]];
    });
    return links;
  }

  const PointSet& set_;
  Team& team_;
  const SearchKernels& kernels_ = active_kernels<SearchKernels>();
  const size_t n_;
  const KdTree tree_;
  const Buffer<int32_t> neighbours_, components_;
  // No point of another component is nearer than this, unless it is among the neighbours.
  const Buffer<double> floors_;
  const Buffer<Offer> offers_;
  const Buffer<double> bounds_;  // Each component's best offer.
  const KdView view_;
  std::vector<int32_t> sizes_;
  int32_t largest_ = 0;
};

}  // namespace

void boruvka_links(PointSet& set, Link* links, bool reports, Team& team) {
  Boruvka(set, team).run(links, reports);
}

}  // namespace rca
