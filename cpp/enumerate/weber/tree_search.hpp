// Runs a depth-first branch and bound over a RowTree, a ColumnTree or a SizeTree. It can also list
// subtrees for threads to share, and estimate the work from a sample.
//
// A tree holds one current node, and has these methods.
//
//   depth(), choices(level)  The number of levels, and of the children at a level.
//   enter(level, choice)     Moves to a child. leave(level) moves back.
//   examine()                Computes the node's bound. The nodes on the way to a known node
//                            are only entered, because a bound can be costly.
//   promising()              After examine(): whether the node could match the best split.
//   tightness()              Its bound, as a share of the largest that is still promising.
//   offer_leaf()             Offers the splits of a leaf to BestSplits.
//
// enter, examine and offer_leaf return the work that they did.
#pragma once

#include <algorithm>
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

  // The promising paths of the first level that has `wanted` of them, or of the last level. In a
  // deep and narrow tree it stops sooner, once it has done `budget` work.
  std::vector<Path> frontier(size_t wanted, double budget) {
    std::vector<Path> paths{Path{}};
    for (size_t level = 0; level < tree_.depth() && paths.size() < wanted && work_ <= budget;
         ++level) {
      std::vector<Path> longer;
      for (const Path& path : paths)
        for_each_child(path, [&](const Path& child) { longer.push_back(child); });
      paths = std::move(longer);
    }
    return paths;
  }

  // The whole search on one thread, if no better split turned up. It is taken from the widest
  // sample of the tree that costs a moment, and a small part of that search. Counting stops once it
  // passes `ceiling`.
  Forecast forecast(double ceiling) {
    constexpr double kSamplingWork = 1e7, kSamplingShare = 1.0 / 16;
    constexpr size_t kMaxWidth = 1 << 8;
    const auto start = std::chrono::steady_clock::now();
    const int64_t before = work_;
    double work = 0;
    for (size_t width = 1; width <= kMaxWidth; width *= 4) {
      work = sample(width, ceiling);
      if (work_ - before > std::min(kSamplingWork, kSamplingShare * work)) break;
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    return {work, work * taken.count() / (work_ - before + 1)};
  }

 private:
  // A node of a sample, and the number of nodes that it stands for.
  struct SampledPath {
    Path path;
    double weight = 0;
  };

  // Calls use(child) at each promising child. Returns the work of visiting all children.
  template <class Use>
  int64_t for_each_child(Path path, Use use) {
    move_to(path);
    const int64_t before = work_;
    const size_t level = path.size();
    path.push_back(0);
    for (; path.back() < tree_.choices(level); ++path.back()) {
      visit(level, path.back());
      if (tree_.promising()) use(path);
      tree_.leave(level);
    }
    return work_ - before;
  }

  // Most of a tree lies below the few nodes with low bounds, which an even sample would lose. So
  // each level keeps up to `width` nodes from each band of the bound: Chen (1992), Heuristic
  // sampling, SIAM Journal on Computing 21, 295-315.
  double sample(size_t width, double ceiling) {
    constexpr size_t kBands = 16;
    Random random(0, width);
    std::vector<SampledPath> nodes{{Path{}, 1}};
    double work = 0;
    for (size_t level = 0; level < tree_.depth() && !nodes.empty() && work <= ceiling; ++level) {
      std::vector<SampledPath> children(kBands * width);
      std::vector<size_t> arrivals(kBands);
      for (const SampledPath& node : nodes)
        work += node.weight * for_each_child(node.path, [&](const Path& child) {
                  const size_t band = std::min(kBands - 1.0, kBands * tree_.tightness());
                  SampledPath& kept = children[band * width + arrivals[band] % width];
                  ++arrivals[band];
                  kept.weight += node.weight;
                  if (random.uniform() * kept.weight <= node.weight) kept.path = child;
                });
      nodes.clear();
      for (SampledPath& child : children)
        if (!child.path.empty()) nodes.push_back(std::move(child));
      // Neighbours then share most of the way to them.
      std::sort(nodes.begin(), nodes.end(),
                [](const SampledPath& a, const SampledPath& b) { return a.path < b.path; });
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
