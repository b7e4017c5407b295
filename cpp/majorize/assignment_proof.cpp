// Balls of radius 1 / √(2 m_g) around the corners do not overlap, and a column's point lies in at
// most one. So the loss is at least Σ_g cut_g / √(2 m_g), where cut_g = Σ_j min(u_gj, U_j − u_gj).
// Cuts only grow as rows are assigned, and no group can gain more than the mass that is left.
#include <utility>

#include "majorize/assignment.hpp"
#include "majorize/grouping.hpp"

namespace rca {
namespace {

constexpr double kLeastProvedGain = 1e-10;
constexpr size_t kWantedTasks = 200;

struct OutOfWork {};

// Rows that share the most weight with those before come first, so that cuts grow early.
std::vector<size_t> linked_order(CsrView<double> table) {
  std::vector<size_t> order(table.rows);
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> seen(table.columns);
  const auto link = [&](size_t i) {
    double sum = 0;
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k)
      sum += std::min(table.values[k], seen[table.indices[k]]) + 1e-3 * table.values[k];
    return sum;
  };
  for (auto next = order.begin(); next != order.end(); ++next) {
    std::iter_swap(next, std::max_element(next, order.end(),
                                          [&](size_t a, size_t b) { return link(a) < link(b); }));
    for (int64_t k = table.starts[*next]; k < table.starts[*next + 1]; ++k)
      seen[table.indices[k]] += table.values[k];
  }
  return order;
}

// The first rows' groups, numbered in order of first use.
std::vector<std::vector<int32_t>> list_prefixes(size_t n_rows, int32_t n_groups) {
  std::vector<std::vector<int32_t>> prefixes{{0}};
  while (prefixes.size() < kWantedTasks && prefixes[0].size() < n_rows) {
    std::vector<std::vector<int32_t>> longer;
    for (const auto& prefix : prefixes) {
      const int32_t used = *std::max_element(prefix.begin(), prefix.end()) + 1;
      for (int32_t group = 0; group < std::min(used + 1, n_groups); ++group)
        longer.emplace_back(prefix).push_back(group);
    }
    prefixes.swap(longer);
  }
  return prefixes;
}

class Branch {
 public:
  Branch(const Homogeneity& problem, const std::vector<size_t>& order,
         const std::vector<int32_t>& prefix, double bound, std::atomic<int64_t>& budget, Team& team)
      : best_loss(bound),
        problem_(problem),
        order_(order),
        prefix_(prefix),
        budget_(budget),
        team_(team),
        grouping_(problem, team),
        n_groups_(grouping_.n_groups()),
        groups_(order.size()),
        totals_(problem.table.columns),
        saved_(2 * problem.table.nonzeros()),
        cuts_((order.size() + 1) * n_groups_),
        mass_left_(order.size() + 1) {
    for (size_t depth = order.size(); depth-- > 0;)
      mass_left_[depth] = mass_left_[depth + 1] + problem.masses[order[depth]];
    visit(0, 0);
    settle_work();
  }

  double best_loss;
  std::vector<int32_t> best_groups;

 private:
  void settle_work() {
    team_.check();
    const int64_t left = budget_.fetch_sub(work_) - work_;
    work_ = 0;
    if (left < 0) throw OutOfWork{};
  }

  void visit(size_t depth, size_t used) {
    if (work_ > 100000) settle_work();
    if (n_groups_ - used > order_.size() - depth) return;
    if (depth == order_.size()) {
      work_ += 10 * problem_.table.columns;
      const double loss = grouping_.loss();
      if (loss < best_loss * (1 - kLeastProvedGain)) {
        best_loss = loss;
        best_groups = groups_;
      }
      return;
    }
    const size_t row = order_[depth];
    for (size_t group = 0; group < std::min(used + 1, n_groups_); ++group) {
      if (depth < prefix_.size() && static_cast<size_t>(prefix_[depth]) != group) continue;
      const double mass = grouping_.masses[group];
      grouping_.masses[group] += problem_.masses[row];
      groups_[row] = group;
      if (add_row(depth, group) < best_loss * (1 - kLeastProvedGain))
        visit(depth + 1, std::max(used, group + 1));
      remove_row(row, group);
      grouping_.masses[group] = mass;
    }
  }

  // Returns the lower bound.
  double add_row(size_t depth, size_t group) {
    const CsrView<double> table = problem_.table;
    const size_t row = order_[depth];
    double* const cuts =
        std::copy_n(&cuts_[depth * n_groups_], n_groups_, &cuts_[(depth + 1) * n_groups_]) -
        n_groups_;
    for (int64_t k = table.starts[row]; k < table.starts[row + 1]; ++k) {
      double* const weights = &grouping_.weights[table.indices[k] * n_groups_];
      double& total = totals_[table.indices[k]];
      const double weight = table.values[k];
      // A group's cut grows if the weight goes to its lighter side, until both sides are equal.
      for (size_t g = 0; g < n_groups_; ++g) {
        const double lead = 2 * weights[g] - total;
        cuts[g] += std::clamp(g == group ? -lead : lead, 0.0, weight);
      }
      saved_[2 * k] = std::exchange(weights[group], weights[group] + weight);
      saved_[2 * k + 1] = std::exchange(total, total + weight);
    }
    work_ += table.starts[row + 1] - table.starts[row] + 1;
    double bound = 0;
    for (size_t g = 0; g < n_groups_; ++g)
      if (cuts[g] > 0)
        bound += cuts[g] / std::sqrt(2 * (grouping_.masses[g] + mass_left_[depth + 1]));
    return bound;
  }

  void remove_row(size_t row, size_t group) {
    const CsrView<double> table = problem_.table;
    for (int64_t k = table.starts[row]; k < table.starts[row + 1]; ++k) {
      grouping_.weights[table.indices[k] * n_groups_ + group] = saved_[2 * k];
      totals_[table.indices[k]] = saved_[2 * k + 1];
    }
  }

  const Homogeneity& problem_;
  const std::vector<size_t>& order_;
  const std::vector<int32_t>& prefix_;
  std::atomic<int64_t>& budget_;
  Team& team_;
  Grouping grouping_;
  const size_t n_groups_;
  std::vector<int32_t> groups_;
  std::vector<double> totals_, saved_, cuts_, mass_left_;
  int64_t work_ = 0;
};

}  // namespace

// Branches share no bounds, so the work, and whether it fits, do not depend on the threads.
std::optional<Fit> prove_assignment(const Homogeneity& problem, Fit found, double max_work,
                                    Team& team) {
  const std::vector<size_t> order = linked_order(problem.table);
  const auto prefixes = list_prefixes(order.size(), problem.dimension + 1);
  std::vector<std::pair<double, std::vector<int32_t>>> results(prefixes.size());
  std::atomic<int64_t> budget{static_cast<int64_t>(std::min(max_work, 1e18))};
  team.expect(prefixes.size());
  team.run(prefixes.size(), [&](size_t task, size_t) {
    try {
      if (budget >= 0) {
        Branch branch(problem, order, prefixes[task], found.loss, budget, team);
        results[task] = {branch.best_loss, std::move(branch.best_groups)};
      }
    } catch (const OutOfWork&) {
    }
    team.advance(1);
  });
  if (budget < 0) return std::nullopt;
  const auto& [loss, groups] = *std::min_element(results.begin(), results.end());
  found.converged = true;
  if (groups.empty()) return found;
  Fit best = Grouping(problem, team).to_fit(groups);
  best.history = std::move(found.history);
  best.history.push_back(loss);
  best.converged = true;
  return best;
}

}  // namespace rca
