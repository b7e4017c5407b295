#include "enumerate/weber/split_heuristic.hpp"

#include <algorithm>

#include "support/random.hpp"

namespace rca {
namespace {

constexpr int kMaxRounds = 100;

class LocalSearch {
 public:
  LocalSearch(const RowGroups& groups, Team& team)
      : groups_(groups),
        table_(groups.profiles.view()),
        team_(team),
        taken_(groups.size()),
        inside_(table_.columns) {}

  // Makes a first split from smoothed keys. Random keys tend to give a broad division, and a key on
  // one row gives that row and those like it.
  void start(Random random, bool from_one_row) {
    std::vector<double> keys(groups_.size());
    if (from_one_row)
      keys[random.below(keys.size())] = -1;
    else
      for (double& key : keys) key = random.uniform();
    for (int steps = 1 << random.below(from_one_row ? 3 : 6); steps > 0; --steps) smooth(keys);
    take_best_prefix(keys);
  }

  void descend() {
    for (int round = 0; round < kMaxRounds; ++round) {
      const double before = score();
      take_best_prefix(extra_costs());
      move_groups();
      if (score() >= before) return;
    }
  }

  void offer(BestSplits& best) const {
    const bool other_side =
        2 * size_ > groups_.n_rows || (2 * size_ == groups_.n_rows && taken_[0] == 0);
    if (size_ == 0 || !best.admits(cut_, size_)) return;
    std::vector<Pool> pools;
    for (size_t group = 0; group < groups_.size(); ++group) {
      const int64_t take = other_side ? groups_.count(group) - taken_[group] : taken_[group];
      if (take > 0) pools.push_back({{static_cast<int32_t>(group)}, take});
    }
    best.offer(cut_, pools);
  }

 private:
  double score() const {
    return size_ == 0 || size_ == groups_.n_rows ? 1e300 : split_score(cut_, size_, groups_.n_rows);
  }

  void set_taken(size_t group, int64_t taken) {
    const int64_t change = taken - taken_[group];
    if (change == 0) return;
    ++moves_;
    if (moves_ % 4096 == 0) team_.check();
    for (int64_t k = table_.starts[group]; k < table_.starts[group + 1]; ++k) {
      int64_t& inside = inside_[table_.indices[k]];
      const int64_t total = groups_.column_totals[table_.indices[k]];
      cut_ -= std::min(inside, total - inside);
      inside += change * table_.values[k];
      cut_ += std::min(inside, total - inside);
    }
    taken_[group] = taken;
    size_ += change;
  }

  // One step of reciprocal averaging.
  void smooth(std::vector<double>& keys) const {
    team_.check();
    std::vector<double> means(table_.columns);
    for (size_t group = 0; group < keys.size(); ++group)
      for (int64_t k = table_.starts[group]; k < table_.starts[group + 1]; ++k)
        means[table_.indices[k]] += keys[group] * groups_.count(group) * table_.values[k];
    for (size_t j = 0; j < means.size(); ++j) means[j] /= groups_.column_totals[j];
    for (size_t group = 0; group < keys.size(); ++group) {
      double sum = 0;
      for (int64_t k = table_.starts[group]; k < table_.starts[group + 1]; ++k)
        sum += means[table_.indices[k]] * table_.values[k];
      keys[group] = sum / groups_.sums[group];
    }
  }

  // What a row pays more inside than outside, each column staying with its heavier side.
  std::vector<double> extra_costs() const {
    std::vector<double> costs(groups_.size());
    for (size_t group = 0; group < costs.size(); ++group)
      for (int64_t k = table_.starts[group]; k < table_.starts[group + 1]; ++k) {
        const int32_t j = table_.indices[k];
        costs[group] +=
            2 * inside_[j] > groups_.column_totals[j] ? -table_.values[k] : table_.values[k];
      }
    return costs;
  }

  // Moves to the best split between low keys and high keys, if that beats the present one.
  void take_best_prefix(const std::vector<double>& keys) {
    std::vector<std::pair<double, int32_t>> order(keys.size());
    for (size_t group = 0; group < keys.size(); ++group) order[group] = {keys[group], group};
    std::sort(order.begin(), order.end());
    std::vector<int64_t> goal = taken_;
    double least = score();
    size_t best_length = 0;
    for (size_t group = 0; group < keys.size(); ++group) set_taken(group, 0);
    for (size_t k = 0; k < order.size(); ++k) {
      const auto [key, group] = order[k];
      set_taken(group, groups_.count(group));
      if (score() >= least) continue;
      least = score();
      best_length = k + 1;
    }
    if (best_length > 0)
      for (size_t k = 0; k < order.size(); ++k) {
        const auto [key, group] = order[k];
        goal[group] = k < best_length ? groups_.count(group) : 0;
      }
    for (size_t group = 0; group < keys.size(); ++group) set_taken(group, goal[group]);
  }

  bool improves(size_t group, int64_t taken) {
    if (taken < 0 || taken > groups_.count(group)) return false;
    const double before = score();
    const int64_t previous = taken_[group];
    set_taken(group, taken);
    if (score() < before) return true;
    set_taken(group, previous);
    return false;
  }

  void move_groups() {
    for (size_t group = 0; group < groups_.size(); ++group) {
      if (!improves(group, 0)) improves(group, groups_.count(group));
      if (groups_.count(group) == 1) continue;
      while (improves(group, taken_[group] + 1) || improves(group, taken_[group] - 1)) {
      }
    }
  }

  const RowGroups& groups_;
  const CsrView<int64_t> table_;
  Team& team_;
  std::vector<int64_t> taken_, inside_;
  int64_t cut_ = 0, size_ = 0;
  uint64_t moves_ = 0;
};

}  // namespace

void search_locally(const RowGroups& groups, size_t n_starts, uint64_t seed, BestSplits& best,
                    Team& team) {
  team.expect(n_starts);
  team.run(n_starts, [&](size_t start, size_t) {
    LocalSearch search(groups, team);
    search.start(Random(seed, start), /*from_one_row=*/start % 2 == 1);
    search.descend();
    search.offer(best);
    team.advance(1);
  });
}

}  // namespace rca
