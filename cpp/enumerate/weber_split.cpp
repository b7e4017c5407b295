#include "enumerate/weber_split.hpp"

#include <queue>

#include "enumerate/column_tree.hpp"
#include "enumerate/row_tree.hpp"
#include "enumerate/split_heuristic.hpp"
#include "enumerate/tree_search.hpp"
#include "support/blocks.hpp"

namespace rca {
namespace {

// A trial of this much work takes a few tenths of a second.
constexpr double kMaxTrialWork = 5e7;
constexpr size_t kSeedingStarts = 8;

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
    queue.push({size += blocks[next].size(), chosen});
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

// Searches the sides of two rows or more. False if that is refused.
bool search_exactly(const RowGroups& groups, const SplitOptions& options, BestSplits& best,
                    double& log2_work, Team& team) {
  const bool rows_fit = groups.size() <= kMaxSearchDepth;
  const double row_work = rows_fit ? RowTree(groups, best).log2_work() : groups.size() + 4.0;
  const double column_work = ColumnTree::log2_work(groups);
  const bool free_choice = options.method == SplitMethod::exact;
  const bool by_rows = free_choice ? row_work <= column_work : options.method == SplitMethod::rows;
  log2_work = by_rows ? row_work : column_work;

  const auto fits = [&](bool rows) {
    return rows ? rows_fit : groups.profiles.columns <= kMaxSearchDepth;
  };
  const auto trial = [&](bool rows, double budget) {
    if (!fits(rows)) return false;
    return rows ? TreeSearch(RowTree(groups, best), team).explore({}, budget)
                : TreeSearch(ColumnTree(groups, best), team).explore({}, budget);
  };
  const double nonzeros = groups.profiles.values.size();
  if (log2_work > std::log2(options.max_work) || !fits(by_rows)) {
    const double budget = std::min(kMaxTrialWork + 8 * nonzeros, options.max_work);
    return trial(by_rows, budget) || (free_choice && trial(!by_rows, budget));
  }
  // Seeding and threads pay only when the search is long.
  if (trial(by_rows, 1e4 + 200 * nonzeros)) return true;
  search_locally(groups, kSeedingStarts, 0, best, team);
  if (by_rows)
    search_in_parallel(RowTree(groups, best), team);
  else
    search_in_parallel(ColumnTree(groups, best), team);
  return true;
}

// A column joins the side only if more than half its weight is there.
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

}  // namespace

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
      else if (!search_exactly(groups, options, best, split.log2_work, team))
        return split;
    }
    split.sides = best.sides();
  }
  split.column_side = columns_with(table, split.sides[0]);
  return split;
}

}  // namespace rca
