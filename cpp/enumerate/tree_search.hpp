// Depth-first search with pruning, over a RowTree or a ColumnTree.
#pragma once

#include <optional>

#include "support/random.hpp"
#include "support/team.hpp"

namespace rca {

// The search recurses once per level.
constexpr size_t kMaxSearchDepth = 2000;

// A choice for each of the first levels.
using Path = std::vector<int32_t>;

struct Forecast {
  double work = 0, seconds = 0;
};

template <class Tree>
class TreeSearch {
 public:
  TreeSearch(Tree tree, Team& team) : tree_(std::move(tree)), team_(team) {}

  // Searches below `path`. False if it gave up, having done more than `budget` work.
  bool explore(const Path& path, double budget = 1e300) {
    move_to(path);
    budget_ = budget;
    return !tree_.promising() || descend(path.size());
  }

  // The promising paths of the first level that has `wanted` of them, or of the last level.
  std::vector<Path> frontier(size_t wanted) {
    std::vector<Path> paths{Path{}};
    for (size_t level = 0; level < tree_.depth() && paths.size() < wanted; ++level) {
      std::vector<Path> longer;
      for (Path& path : paths) {
        path.push_back(0);
        for (; path.back() < tree_.choices(level); ++path.back()) {
          move_to(path);
          if (tree_.promising()) longer.push_back(path);
        }
      }
      paths = std::move(longer);
    }
    return paths;
  }

  // The whole search on one thread, if no better split turned up. Knuth's (1975) estimate: a random
  // descent stands for as many others as it passed over.
  Forecast forecast() {
    constexpr int64_t kProbingWork = 5000000;
    const auto start = std::chrono::steady_clock::now();
    const int64_t before = work_;
    double sum = 0, n_probes = 0;
    for (Random random(0, 0); work_ - before < kProbingWork; ++n_probes) sum += probe(random);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    return {sum / n_probes, sum / n_probes * taken.count() / (work_ - before)};
  }

 private:
  double probe(Random& random) {
    move_to({});
    spend(0);
    double work = 0, weight = 1;
    for (size_t level = 0; level < tree_.depth(); ++level) {
      const int64_t before = work_;
      int32_t chosen = 0, n_promising = 0;
      for (int32_t choice = 0; choice < tree_.choices(level); ++choice) {
        spend(tree_.enter(level, choice));
        if (tree_.promising() && random.below(++n_promising) == 0) chosen = choice;
        tree_.leave(level);
      }
      work += weight * (work_ - before);
      if (n_promising == 0) break;
      weight *= n_promising;
      spend(tree_.enter(level, chosen));
      path_.push_back(chosen);
    }
    return work;
  }

  void spend(int64_t work) {
    constexpr int64_t kNodeWork = 8, kCheckInterval = 1 << 20;
    work_ += work + kNodeWork;
    if (work_ < next_check_) return;
    team_.check();
    next_check_ = work_ + kCheckInterval;
  }

  void move_to(const Path& path) {
    size_t shared = 0;
    while (shared < path_.size() && shared < path.size() && path_[shared] == path[shared]) ++shared;
    for (size_t level = path_.size(); level > shared; --level) tree_.leave(level - 1);
    for (size_t level = shared; level < path.size(); ++level)
      spend(tree_.enter(level, path[level]));
    path_ = path;
  }

  bool descend(size_t level) {
    if (level == tree_.depth()) {
      spend(tree_.offer_leaf());
      return true;
    }
    for (int32_t choice = 0, count = tree_.choices(level); choice < count; ++choice) {
      spend(tree_.enter(level, choice));
      const bool finished = work_ <= budget_ && (!tree_.promising() || descend(level + 1));
      tree_.leave(level);
      if (!finished) return false;
    }
    return true;
  }

  Tree tree_;
  Team& team_;
  Path path_;
  int64_t work_ = 0, next_check_ = 0;
  double budget_ = 0;
};

template <class Tree>
void search_in_parallel(const Tree& tree, const std::vector<Path>& paths, Team& team) {
  std::vector<Padded<std::optional<TreeSearch<Tree>>>> searches(team.size());
  team.expect(paths.size());
  team.run(paths.size(), [&](size_t task, size_t worker) {
    auto& search = searches[worker].value;
    if (!search) search.emplace(tree, team);
    search->explore(paths[task]);
    team.advance(1);
  });
}

}  // namespace rca
