#include "enumerate/weber_split.hpp"

#include <queue>
#include <stdexcept>

#include "enumerate/column_tree.hpp"
#include "enumerate/row_tree.hpp"
#include "enumerate/split_heuristic.hpp"
#include "support/blocks.hpp"

namespace rca {
namespace {

// A trial of this much work takes a few tenths of a second.
constexpr double kMaxTrialWork = 5e7;
constexpr size_t kSeedingStarts = 8;
// Subtrees differ hugely in size, so there are many per thread.
constexpr size_t kPathsPerThread = 1024, kMaxPlannedPaths = 1 << 17;
constexpr double kWorkPerPath = 1e6;

// Every union of blocks has loss 0. Returns the smallest unions, or none for a connected table.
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
  while (!queue.empty() && 2 * queue.top().first <= table.rows && sides.size() < limit) {
    team.check();
    auto [size, chosen] = queue.top();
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

template <class Use>
auto with_tree(bool by_rows, const RowGroups& groups, BestSplits& best, Use use) {
  return by_rows ? use(RowTree(groups, best)) : use(ColumnTree(groups, best));
}

bool has_depth_to_search(bool by_rows, const RowGroups& groups) {
  return (by_rows ? groups.size() : groups.profiles.columns) <= kMaxSearchDepth;
}

// Searches the sides of two rows or more. False if that is refused.
bool search_exactly(const RowGroups& groups, const SplitOptions& options, BestSplits& best,
                    Split& split, Team& team) {
  const bool rows_fit = has_depth_to_search(true, groups);
  const double row_work = rows_fit ? RowTree(groups, best).log2_work() : groups.size() + 4.0;
  const double column_work = ColumnTree::log2_work(groups);
  const bool free_choice = options.method == SplitMethod::exact;
  const bool by_rows = free_choice ? row_work <= column_work : options.method == SplitMethod::rows;
  split.log2_work = by_rows ? row_work : column_work;

  const auto trial = [&](bool rows, double budget) {
    return has_depth_to_search(rows, groups) && with_tree(rows, groups, best, [&](auto tree) {
             return TreeSearch(std::move(tree), team).explore({}, budget);
           });
  };
  const double nonzeros = groups.profiles.values.size();
  if (split.log2_work > std::log2(options.max_work) || !has_depth_to_search(by_rows, groups)) {
    const double budget = std::min(kMaxTrialWork + 8 * nonzeros, options.max_work);
    return trial(by_rows, budget) || (free_choice && trial(!by_rows, budget));
  }
  // Seeding and threads pay only when the search is long.
  if (trial(by_rows, 1e4 + 200 * nonzeros)) return true;
  search_locally(groups, kSeedingStarts, 0, best, team);
  with_tree(by_rows, groups, best, [&](const auto& tree) {
    TreeSearch search(tree, team);
    if (!options.defers)
      return search_in_parallel(tree, search.frontier(kPathsPerThread * team.size()), team);
    split.forecast = search.forecast();
    const size_t wanted =
        std::clamp<double>(split.forecast.work / kWorkPerPath, kPathsPerThread, kMaxPlannedPaths);
    split.plan = {by_rows, best.value(), search.frontier(wanted)};
  });
  return true;
}

template <class Tree>
bool leads_into(const Tree& tree, const Path& path) {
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
    if (table.rows >= 4) {
      if (options.method == SplitMethod::heuristic)
        search_locally(groups, options.n_starts, options.seed, best, team);
      else if (!search_exactly(groups, options, best, split, team))
        return split;
    }
    split.sides = best.sides();
    split.value = best.value();
  }
  return split;
}

Split search_shard(CsrView<int64_t> table, const SplitPlan& plan, SplitValue known,
                   size_t max_sides, Team& team) {
  const RowGroups groups(table, team);
  if (!has_depth_to_search(plan.by_rows, groups))
    throw std::invalid_argument("the plan does not fit the table");
  BestSplits best(groups, max_sides);
  best.bound(plan.seed);
  with_tree(plan.by_rows, groups, best, [&](const auto& tree) {
    for (const Path& path : plan.paths)
      if (!leads_into(tree, path)) throw std::invalid_argument("the plan does not fit the table");
    best.bound(known);
    search_in_parallel(tree, plan.paths, team);
  });
  Split split;
  split.sides = best.sides();
  split.value = best.value();
  return split;
}

}  // namespace rca
