// Builds a hierarchy by merging the nearest two clusters until one is left. It works for any rule
// of distance between clusters, even one under which a merge can bring clusters nearer.
//
// Each cluster is stored at the position, or "slot", of its first object. It keeps a lower bound on
// its distance to the clusters in later slots, and computes those distances again only when that
// bound is the least of all (Müllner, 2011). Of pairs that tie, the first in lexicographic order
// merges.
#pragma once

#include <algorithm>
#include <cmath>

#include "cluster/distance_kernels.hpp"
#include "support/arrays.hpp"
#include "support/dispatch.hpp"
#include "support/team.hpp"

namespace rca {

// The position of the first least of some values, kept as they change.
class Tournament {
 public:
  explicit Tournament(const std::vector<double>& values) : values_(values) {
    while (leaves_ < values.size()) leaves_ *= 2;
    winners_.resize(2 * leaves_);
    for (size_t i = 0; i < leaves_; ++i) winners_[leaves_ + i] = std::min(i, values.size() - 1);
    for (size_t node = leaves_ - 1; node > 0; --node) play(node);
  }

  size_t winner() const { return winners_[1]; }
  void update(size_t i) {
    for (size_t node = (leaves_ + i) / 2; node > 0; node /= 2) play(node);
  }

 private:
  void play(size_t node) {
    const uint32_t left = winners_[2 * node], right = winners_[2 * node + 1];
    winners_[node] = values_[right] < values_[left] ? right : left;
  }

  const std::vector<double>& values_;
  size_t leaves_ = 1;
  std::vector<uint32_t> winners_;
};

// A Space has `sizes`, with zero for an empty slot, and:
//   later(i, scratch)        the distances from slot i to those after it, infinite to empty ones;
//   merge(a, b, d, earlier)  joins b to a, and writes the distances to the slots before a, if
//                            `earlier` is not null;
//   keep(slots)              drops the empty ones, whenever they are one in `kEmptyShare`.
// Returns SciPy's rows, with the space's own distances for heights. Unless the rule `inverts`, a
// merge brings no cluster nearer, so it leaves the bounds true.
template <class Space>
std::vector<double> agglomerate(Space& space, bool inverts, Team& team) {
  const DistanceKernels& kernels = active_kernels<DistanceKernels>();
  const size_t n_objects = space.sizes.size();
  size_t n = n_objects;
  std::vector<size_t> names(n), nearest(n);
  std::iota(names.begin(), names.end(), 0);
  std::vector<size_t> nearest_names(n);  // A bound is exact while its slot has this name.
  std::vector<double> bounds(n, INFINITY), earlier(n), merges;
  std::vector<AlignedVector<double>> scratches(team.size());
  const auto search = [&](size_t i, size_t worker) {
    scratches[worker].resize(n);
    const double* const row = space.later(i, scratches[worker].data());
    const size_t step = kernels.least(row, n - i - 1);
    bounds[i] = row[step];
    nearest[i] = i + 1 + step;
    nearest_names[i] = names[nearest[i]];
  };
  const auto count_of = [&](size_t name) {
    return name < n_objects ? 1 : merges[4 * (name - n_objects) + 3];
  };
  team.expect(n - 1);
  team.run(n - 1, search);
  while (n > 1) {
    Tournament tournament(bounds);
    for (size_t left = n; left > n - ceil_div(n, Space::kEmptyShare);) {
      team.check();
      const size_t a = tournament.winner(), b = nearest[a];
      if (nearest_names[a] == names[b]) {
        merges.insert(merges.end(), {static_cast<double>(std::min(names[a], names[b])),
                                     static_cast<double>(std::max(names[a], names[b])), bounds[a],
                                     count_of(names[a]) + count_of(names[b])});
        space.merge(a, b, bounds[a], inverts ? earlier.data() : nullptr);
        names[a] = n_objects + merges.size() / 4 - 1;
        names[b] = SIZE_MAX;
        bounds[b] = INFINITY;
        tournament.update(b);
        if (inverts) {
          for (size_t i = 0; i < a; ++i) {
            if (std::pair(earlier[i], a) > std::pair(bounds[i], nearest[i]) || !space.sizes[i])
              continue;
            bounds[i] = earlier[i];
            nearest[i] = a;
            nearest_names[i] = names[a];
            tournament.update(i);
          }
        }
        --left;
        team.advance(1);
      }
      search(a, 0);
      tournament.update(a);
    }
    std::vector<size_t> slots, new_slots(n);
    for (size_t i = 0; i < n; ++i) {
      new_slots[i] = slots.size();
      if (space.sizes[i]) slots.push_back(i);
    }
    n = slots.size();
    for (size_t i = 0; i < n; ++i) {
      const size_t old = slots[i];
      names[i] = names[old];
      nearest_names[i] = nearest_names[old];
      bounds[i] = bounds[old];
      nearest[i] = std::min(new_slots[nearest[old]], n - 1);
    }
    bounds.resize(n);
    bounds.back() = INFINITY;
    space.keep(slots);
  }
  return merges;
}

}  // namespace rca
