// Depth-first search with pruning, over a RowTree, a ColumnTree or a SizeTree.
//
// A tree is asked to `examine` a node before it is asked whether that is `promising`. The nodes on
// the way to a known one are only entered, which spares a tree whose bound is costly.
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
    spend(tree_.examine());
    budget_ = budget;
    return !tree_.promising() || descend(path.size());
  }

  // The promising paths of the first level that has `wanted` of them, or of the last level.
  std::vector<Path> frontier(size_t wanted) {
    std::vector<Path> paths{Path{}};
    for (size_t level = 0; level < tree_.depth() && paths.size() < wanted; ++level)
      extend(paths, level);
    return paths;
  }

  // The whole search on one thread, if no better split turned up. It is taken from the widest
  // sample of the tree that costs a moment, and a small part of that search. Counting stops once it
  // passes `ceiling`.
  Forecast forecast(double ceiling) {
    constexpr double kSamplingWork = 1e7, kSamplingShare = 1.0 / 16;
    constexpr size_t kMaxWidth = 1 << 12;
    const auto start = std::chrono::steady_clock::now();
    const int64_t before = work_;
    double work = 0;
    for (size_t width = 4; width <= kMaxWidth; width *= 4) {
      work = sample(width, ceiling);
      if (work_ - before > std::min(kSamplingWork, kSamplingShare * work)) break;
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    return {work, work * taken.count() / (work_ - before + 1)};
  }

 private:
  // Replaces paths of this length by their promising children. Returns the work of entering all.
  int64_t extend(std::vector<Path>& paths, size_t level) {
    std::vector<Path> longer;
    int64_t work = 0;
    for (Path& path : paths) {
      move_to(path);
      const int64_t before = work_;
      path.push_back(0);
      for (; path.back() < tree_.choices(level); ++path.back()) {
        visit(level, path.back());
        if (tree_.promising()) longer.push_back(path);
        tree_.leave(level);
      }
      work += work_ - before;
    }
    paths = std::move(longer);
    return work;
  }

  // Keeps `width` evenly spaced nodes of each level, which stand for those passed over.
  double sample(size_t width, double ceiling) {
    Random random(0, width);
    std::vector<Path> paths{Path{}};
    double work = 0, weight = 1;
    for (size_t level = 0; level < tree_.depth() && !paths.empty() && work <= ceiling; ++level) {
      work += weight * extend(paths, level);
      if (paths.size() <= width) continue;
      std::vector<Path> kept;
      for (size_t k = 0, offset = random.below(paths.size()); k < width; ++k)
        kept.push_back(std::move(paths[(k * paths.size() + offset) / width]));
      weight *= static_cast<double>(paths.size()) / width;
      paths = std::move(kept);
    }
    return work;
  }

  void visit(size_t level, int32_t choice) {
    const int64_t work = tree_.enter(level, choice);
    spend(work + tree_.examine());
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
      visit(level, choice);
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
