#include "enumerate/weber/weber_split.hpp"

#include <queue>
#include <stdexcept>

#include "enumerate/weber/column_tree.hpp"
#include "enumerate/weber/row_tree.hpp"
#include "enumerate/weber/size_bounds.hpp"
#include "enumerate/weber/size_tree.hpp"
#include "enumerate/weber/split_heuristic.hpp"
#include "support/blocks.hpp"

namespace rca {
namespace {

// Counted work is entries visited.
constexpr double kWorkPerSecond = 5e8;
// The first trial takes no longer than the bounds would, and the last one a few tenths of a second.
constexpr double kFirstTrialWork = 3e5, kLastTrialWork = 5e7, kFewSecondsOfWork = 2e9;
// A forecast is charged this many units of max_work for each of its own. It may be far too low, so
// the default max_work lets through only those of a minute or two.
constexpr double kUnitsPerForecastWork = 2e4;
// The first level of a SizeTree passes over the table once for each size.
constexpr double kMaxFirstLevelWork = 2e8;
constexpr double kMinSeedingStarts = 2, kMaxSeedingStarts = 8, kSeedingEntries = 1e7;
// Subtrees differ hugely in size, so there are many per thread.
constexpr size_t kPathsPerThread = 1024, kMaxPlannedPaths = 1 << 17;
constexpr double kWorkPerPath = 1e6;
// Finding the subtrees takes one thread, so it must stay a small part of the search.
constexpr double kMinFrontierWork = 1e7, kFrontierShare = 1.0 / 32;

// A block is a set of rows that shares no column with the others, so any union of blocks is a side
// with loss 0. Returns the smallest unions, or none for a connected table.
std::vector<Side> unions_of_blocks(CsrView<int64_t> table, size_t limit, Team& team) {
  const std::vector<int32_t> block_of = row_blocks(table);
  std::vector<Side> blocks(*std::max_element(block_of.begin(), block_of.end()) + 1), sides;
  if (blocks.size() == 1) return sides;
  for (size_t i = 0; i < table.rows; ++i) blocks[block_of[i]].push_back(i);
  std::stable_sort(blocks.begin(), blocks.end(),
                   [](const Side& a, const Side& b) { return a.size() < b.size(); });

  using Union = std::pair<size_t, std::vector<size_t>>;  // Its rows' count and its blocks.
  std::priority_queue<Union, std::vector<Union>, std::greater<>> queue;
  queue.push({blocks[0].size(), {0}});
  while (!queue.empty() && sides.size() < limit) {
    team.check();
    auto [size, chosen] = queue.top();
    if (2 * size > table.rows) break;
    queue.pop();
    Side side;
    for (size_t block : chosen) side.insert(side.end(), blocks[block].begin(), blocks[block].end());
    std::sort(side.begin(), side.end());
    if (2 * size < table.rows || side[0] == 0) sides.push_back(std::move(side));
    // The next block either joins or replaces the last, which reaches each union once.
    const size_t next = chosen.back() + 1;
    if (next == blocks.size()) continue;
    chosen.push_back(next);
    size += blocks[next].size();
    queue.push({size, chosen});
    chosen.erase(chosen.end() - 2);
    queue.push({size - blocks[next - 1].size(), chosen});
  }
  return sides;
}

void offer_single_rows(const RowGroups& groups, BestSplits& best) {
  const Csr<int64_t>& profiles = groups.profiles;
  int64_t least = INT64_MAX;
  Pool pool{{}, 1};
  for (size_t group = 0; group < groups.size(); ++group) {
    int64_t cut = 0;
    for (int64_t k = profiles.starts[group]; k < profiles.starts[group + 1]; ++k)
      cut += std::min(profiles.values[k],
                      groups.column_totals[profiles.indices[k]] - profiles.values[k]);
    if (cut < least) pool.groups.clear();
    least = std::min(least, cut);
    if (cut == least) pool.groups.push_back(group);
  }
  best.offer(least, {pool});
}

// Calls use(tree), unless the tree is too large to search. Returns whether it did.
template <class Use>
bool with_tree(TreeKind kind, const RowGroups& groups, SizeRange sizes, BestSplits& best, Use use) {
  if (kind == TreeKind::rows) {
    if (groups.size() > kMaxSearchDepth) return false;
    use(RowTree(groups, sizes, best));
  } else if (kind == TreeKind::columns) {
    if (groups.profiles.columns > kMaxSearchDepth) return false;
    use(ColumnTree(groups, sizes, best));
  } else {
    const double entries = groups.profiles.values.size();
    if (sizes.count() * entries > kMaxFirstLevelWork) return false;
    SizeTree tree(groups, sizes, best);
    if (tree.depth() > kMaxSearchDepth) return false;
    use(std::move(tree));
  }
  return true;
}

// Searches the sides of two rows or more.
class ExactSearch {
 public:
  ExactSearch(const RowGroups& groups, const SplitOptions& options, BestSplits& best, Team& team)
      : groups_(groups),
        options_(options),
        best_(best),
        team_(team),
        entries_(groups.profiles.values.size()),
        sizes_(all_sizes(groups)) {
    const double row_work = groups.size() <= kMaxSearchDepth
                                ? RowTree(groups, sizes_, best).log2_work()
                                : groups.size() + 4.0;
    const double column_work = ColumnTree::log2_work(groups);
    const bool by_rows = options.method == SplitMethod::exact ? row_work <= column_work
                                                              : options.method == SplitMethod::rows;
    smaller_tree_ = by_rows ? TreeKind::rows : TreeKind::columns;
    log2_work_ = by_rows ? row_work : column_work;
  }

  // False if the search is refused or runs out of time.
  bool run(Split& split) {
    split.log2_work = log2_work_;
    try {
      if (prove(split)) return true;
      if (options_.may_give_up) search_from_every_start();
    } catch (const OutOfTime&) {
      // The best split and the bounds are valid whenever the search stops.
    }
    if (bounds_) split.least_loss = bounds_->least_loss();
    return false;
  }

 private:
  bool prove(Split& split) {
    // Bounds, seeding and threads pay only when the search is long.
    const double short_trial = std::min(1e4 + 200 * entries_, kLastTrialWork);
    if (options_.method != SplitMethod::sizes && entries_ < kFirstTrialWork / 8 &&
        finishes(smaller_tree_, std::min(short_trial, kFirstTrialWork)))
      return true;

    team_.limit_time(options_.seconds);
    bounds_.emplace(groups_, best_);
    if (closes_every_size() || finishes(allowed_trees().front(), short_trial)) return true;
    if (seeding_improves() && (closes_every_size() || any_finishes(short_trial))) return true;

    const std::optional<TreeKind> quickest = choose_tree(split.forecast);
    if (quickest && split.forecast.seconds > options_.seconds) search_from_every_start();
    if (quickest) return search_or_plan(*quickest, split);
    // A forecast is too high where the search would soon meet a better split.
    return any_finishes(kLastTrialWork + 8 * entries_);
  }

  void search_from_every_start() {
    search_locally(groups_, options_.n_starts, options_.seed, best_, team_);
  }

  // The likeliest to be quick comes first.
  std::vector<TreeKind> allowed_trees() const {
    if (options_.method == SplitMethod::sizes) return {TreeKind::sizes};
    if (options_.method != SplitMethod::exact) return {smaller_tree_};
    const TreeKind larger_tree =
        smaller_tree_ == TreeKind::rows ? TreeKind::columns : TreeKind::rows;
    if (sizes_.largest < all_sizes(groups_).largest)
      return {TreeKind::sizes, smaller_tree_, larger_tree};
    return {smaller_tree_, TreeKind::sizes, larger_tree};
  }

  // Searches on one thread, and gives up after `budget` work.
  bool finishes(TreeKind kind, double budget) {
    bool finished = false;
    with_tree(kind, groups_, sizes_, best_, [&](auto tree) {
      finished = TreeSearch(std::move(tree), team_).explore({}, within_max_work(budget));
    });
    return finished;
  }

  bool any_finishes(double budget) {
    for (TreeKind kind : allowed_trees())
      if (finishes(kind, budget)) return true;
    return false;
  }

  // Narrows the sizes to search by their bounds, and returns whether none is left.
  bool closes_every_size() {
    const double affordable = options_.seconds * kWorkPerSecond / 3;
    bounds_->tighten(within_max_work(std::min(kFewSecondsOfWork, affordable)), team_);
    sizes_ = bounds_->open_sizes();
    return sizes_.empty();
  }

  // Runs the heuristic, and returns whether it found a better split.
  bool seeding_improves() {
    const double before = best_.max_cut(1);
    const size_t n_starts =
        std::clamp(kSeedingEntries / entries_, kMinSeedingStarts, kMaxSeedingStarts);
    search_locally(groups_, n_starts, /*seed=*/0, best_, team_);
    return best_.max_cut(1) < before;
  }

  // The tree with the lowest forecast, if max_work allows that or a search without any pruning.
  std::optional<TreeKind> choose_tree(Forecast& lowest) {
    double ceiling = std::numeric_limits<double>::infinity();
    if (log2_work_ > std::log2(options_.max_work))
      ceiling =
          std::max(options_.max_work / kUnitsPerForecastWork, within_max_work(kFewSecondsOfWork));
    std::optional<TreeKind> quickest;
    for (TreeKind kind : allowed_trees())
      with_tree(kind, groups_, sizes_, best_, [&](auto tree) {
        const Forecast forecast = TreeSearch(std::move(tree), team_).forecast(ceiling);
        if (forecast.work > ceiling) return;
        quickest = kind;
        lowest = forecast;
        ceiling = forecast.work;
      });
    return quickest;
  }

  bool search_or_plan(TreeKind kind, Split& split) {
    return with_tree(kind, groups_, sizes_, best_, [&](const auto& tree) {
      TreeSearch search(tree, team_);
      const double budget = kMinFrontierWork + kFrontierShare * split.forecast.work;
      if (!options_.defers)
        return search_in_parallel(tree, search.frontier(kPathsPerThread * team_.size(), budget),
                                  team_);
      const size_t wanted =
          std::clamp<double>(split.forecast.work / kWorkPerPath, kPathsPerThread, kMaxPlannedPaths);
      split.plan = {kind, sizes_, best_.value(), search.frontier(wanted, budget)};
    });
  }

  double within_max_work(double work) const {
    return log2_work_ > std::log2(options_.max_work) ? std::min(work, options_.max_work) : work;
  }

  const RowGroups& groups_;
  const SplitOptions& options_;
  BestSplits& best_;
  Team& team_;
  const double entries_;
  SizeRange sizes_;
  std::optional<SizeBounds> bounds_;
  TreeKind smaller_tree_;  // Of the rows and the columns, before pruning; or the one asked for.
  double log2_work_;       // Of that tree.
};

template <class Tree>
bool is_path_of(const Tree& tree, const Path& path) {
  for (size_t level = 0; level < path.size(); ++level)
    if (level >= tree.depth() || path[level] < 0 || path[level] >= tree.choices(level))
      return false;
  return true;
}

}  // namespace

std::vector<uint8_t> columns_with(CsrView<int64_t> table, const Side& side) {
  std::vector<int64_t> balance(table.columns);
  for (size_t k = 0; k < table.nonzeros(); ++k) balance[table.indices[k]] -= table.values[k];
  for (int32_t i : side)
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k)
      balance[table.indices[k]] += 2 * table.values[k];
  std::vector<uint8_t> joins(table.columns);
  for (size_t j = 0; j < table.columns; ++j) joins[j] = balance[j] > 0;
  return joins;
}

Split weber_split(CsrView<int64_t> table, const SplitOptions& options, Team& team) {
  Split split;
  split.sides = unions_of_blocks(table, options.max_sides, team);
  if (split.sides.empty()) {
    const RowGroups groups(table, team);
    split.distinct_rows = groups.size();
    split.shared_columns = groups.profiles.columns;
    BestSplits best(groups, options.max_sides);
    offer_single_rows(groups, best);
    if (table.rows >= 4 && options.method == SplitMethod::heuristic) {
      team.limit_time(options.seconds);
      try {
        search_locally(groups, options.n_starts, options.seed, best, team);
      } catch (const OutOfTime&) {
        // The starts that finished have offered their splits.
      }
    } else if (table.rows >= 4) {
      split.is_proved = ExactSearch(groups, options, best, team).run(split);
    }
    split.sides = best.sides();
    split.value = best.value();
  }
  return split;
}

Split search_shard(CsrView<int64_t> table, const SplitPlan& plan, SplitValue known,
                   size_t max_sides, Team& team) {
  const RowGroups groups(table, team);
  BestSplits best(groups, max_sides);
  best.bound(plan.seed);
  const bool fits = with_tree(plan.tree, groups, plan.sizes, best, [&](const auto& tree) {
    for (const Path& path : plan.paths)
      if (!is_path_of(tree, path)) throw std::invalid_argument("the plan does not fit the table");
    best.bound(known);
    search_in_parallel(tree, plan.paths, team);
  });
  if (!fits) throw std::invalid_argument("the plan does not fit the table");
  Split split;
  split.sides = best.sides();
  split.value = best.value();
  return split;
}

}  // namespace rca
