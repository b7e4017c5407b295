#include "enumerate/rotations/rotation_plan.hpp"

#include <algorithm>
#include <cmath>

#include "enumerate/rotations/rotation_order.hpp"
#include "enumerate/rotations/rotation_sample.hpp"

namespace rca {
namespace {

// A population is the number of nodes that a sample keeps at each depth.
constexpr size_t kPopulation = 32, kMaxPopulation = 512, kMaxTuningRounds = 24, kMaxOrders = 200;
// The shares of the search's work that may go to tuning, and to the final estimate for each order.
constexpr double kTuningShare = 0.06, kEstimateShare = 0.003;
constexpr OrderStyle kFirstStyle{/*reach=*/0.4, /*size_weight=*/0.016, /*discount=*/0.25};

// Converts the shares to integers, which a checkpoint can store exactly.
Shares whole_shares(const std::vector<double>& shares) {
  Shares whole;
  for (const double share : shares) whole.push_back(std::clamp(share, -4.0, 4.0) * 0x1p36);
  return whole;
}

// Returns how to change the shares so as to lower the work: a move, in units of the norm, for the
// boundary before each block.
//
// A positive move passes some share from the block after the boundary to the block before it. The
// partial sums that end at the boundary then need more, which saves work. Those that start there
// need less, which adds work. The best move makes the two rates equal. It is estimated by assuming
// that a saving rate falls by a factor of e whenever the need rises by the nodes' mean margin. The
// moves affect each other, so they are found in a few sweeps round the circle.
std::vector<double> boundary_moves(const TreeSample& sample) {
  constexpr size_t kSweeps = 4;
  constexpr double kMaxMargins = 1.5;
  const size_t n = sample.rotations.size();
  // Added to both rates, this keeps a boundary nearly still if both are small. Such rates are
  // unreliable: needing less there could let in large subtrees that the sample did not reach.
  double damping = 0;
  for (const std::vector<DepthSample>& depths : sample.rotations)
    for (size_t depth = 1; depth < n; ++depth) damping += depths[depth].saving_rate / (2 * n);

  std::vector<double> moves(n);
  for (size_t step = 0; step < kSweeps * n; ++step) {
    const size_t boundary = step % n;
    double ending = 0, starting = 0, steepness = 0;
    // The rate of one rotation at one depth, after the moves so far. Also adds to `steepness`, the
    // sum of the rates' derivatives.
    const auto saving_rate = [&](size_t start, size_t depth) {
      const DepthSample& nodes = sample.rotations[start][depth];
      if (nodes.saving_rate == 0) return 0.0;
      const double margins = (moves[(start + depth) % n] - moves[start]) / nodes.margin;
      const double moved = nodes.saving_rate * std::exp(std::min(-margins, 30.0));
      steepness += moved / nodes.margin;
      return moved;
    };
    for (size_t depth = 1; depth < n; ++depth) {
      starting += saving_rate(boundary, depth);
      ending += saving_rate((boundary + n - depth) % n, depth);
    }
    if (steepness == 0) continue;
    const double margin = (ending + starting) / steepness;
    const double move = margin / 2 * std::log((ending + damping) / (starting + damping));
    moves[boundary] =
        std::clamp(moves[boundary] + move, -kMaxMargins * margin, kMaxMargins * margin);
  }
  return moves;
}

// Estimates the change in the norm sought that would bring the work to `wanted`. It is one step of
// Newton's method on the logarithm of the work, limited to a tenth of that norm.
double change_of_sought(const TreeSample& sample, const std::vector<double>& shares, double sought,
                        double wanted) {
  const size_t n = shares.size();
  double saving_rate = sample.work / sought;
  for (size_t start = 0; start < n; ++start) {
    double share = 0;
    for (size_t depth = 1; depth <= n; ++depth) {
      share += shares[(start + depth - 1) % n];
      saving_rate += sample.rotations[start][depth].saving_rate * std::max(share, 0.0);
    }
  }
  const double change = std::log(sample.work / wanted) * (sample.work / saving_rate);
  return std::clamp(change, -sought / 10, sought / 10);
}

// Chooses for each rotation its number of parts, and the depth whose nodes are shared among them.
// Every part repeats the search above that depth, so the depth is kept shallow enough for that to
// be a small share of the work.
void divide_into_parts(const TreeSample& sample, RotationPlan& plan) {
  constexpr double kWorkPerHash = 400, kTopShare = 0.02, kNodesPerPart = 4;
  const double part_work = std::sqrt(sample.work * 1e5);
  for (const std::vector<DepthSample>& depths : sample.rotations) {
    double work = 0;
    for (const DepthSample& nodes : depths) work += nodes.work;
    const auto best_depth = [&](int64_t n_parts) {
      size_t best = 1;
      double top = 0;
      for (size_t depth = 1; depth < depths.size(); ++depth) {
        top += depths[depth - 1].work + kWorkPerHash * depths[depth].n_nodes;
        if (top * n_parts > kTopShare * work) break;
        if (depths[depth].n_nodes > depths[best].n_nodes) best = depth;
      }
      return best;
    };
    int64_t n_parts = 1;
    while (n_parts < kMaxParts && n_parts * part_work < work) n_parts *= 2;
    while (n_parts > 1 && depths[best_depth(n_parts)].n_nodes < kNodesPerPart * n_parts)
      n_parts /= 2;
    plan.n_parts.push_back(n_parts);
    plan.depths.push_back(n_parts == 1 ? 1 : best_depth(n_parts));
  }
}

class Planner {
 public:
  Planner(MatrixView<int64_t> matrix, const Signs& guess, PlanGoal goal, Team& team)
      : matrix_(matrix),
        goal_(goal),
        deadline_(goal.seconds),
        team_(team),
        orders_(matrix, guess, team) {}

  TunedPlan plan() {
    Candidate best = tune(kFirstStyle, goal_.sought);
    for (size_t k = 1; k < kMaxOrders && is_worth_another(best); ++k) {
      Candidate other = tune(random_style(), best.sought);
      if (std::pair(lowest_affordable(other), other.sample.work) <
          std::pair(lowest_affordable(best), best.sample.work))
        best = std::move(other);
    }
    if (goal_.may_raise) fit_sought_to_goal(best);
    RotationPlan plan{best.order, whole_shares(best.shares), {}, {}};
    divide_into_parts(best.sample, plan);
    return {std::move(plan), best.sought, best.sample.work};
  }

 private:
  // An order of the rows with its tuned shares, and the latest estimate of its work.
  struct Candidate {
    Order order;
    std::vector<double> shares;
    int64_t sought;
    TreeSample sample;
    double cost;  // The work spent on ordering and tuning it.
  };

  OrderStyle random_style() {
    OrderStyle style;
    style.reach = 0.15 + 0.4 * random_.uniform();
    style.size_weight = 0.004 * std::pow(16, random_.uniform());
    style.discount = 0.6 * random_.uniform();
    return style;
  }

  // The work that the search will do with this plan. It sets the budget for planning.
  double expected_work(const Candidate& candidate) const {
    if (candidate.sought > goal_.sought) return goal_.max_work;
    return std::min(candidate.sample.work, goal_.max_work);
  }

  // Whether to try another order. That seldom saves more than three quarters of the work, so it
  // cannot help a search that is over four times the limit.
  bool is_worth_another(const Candidate& best) const {
    return spent_ + best.cost < kTuningShare * expected_work(best) &&
           best.sample.work < 4 * goal_.max_work && !deadline_.has_passed();
  }

  // Estimates the candidate's work afresh, and adds the sampling to its cost.
  void sample(const Circle& circle, size_t population, Candidate& candidate) {
    candidate.sample = sample_trees(circle, whole_shares(candidate.shares), candidate.sought,
                                    {population, random_.bits()}, team_);
    candidate.cost += candidate.sample.cost;
  }

  // The lowest norm that can be sought within the limit on work, as the sample estimates it. A
  // higher norm drops more nodes. Unless the goal allows a higher norm, this is the goal's own.
  int64_t lowest_affordable(const Candidate& candidate) const {
    if (!goal_.may_raise) return goal_.sought;
    const double sought = candidate.sought;
    const double change =
        change_of_sought(candidate.sample, candidate.shares, sought, goal_.max_work);
    return std::max<int64_t>(goal_.sought, std::min(sought + change, 0x1p60));
  }

  // Adjusts the norm sought, with the shares fixed, until the estimated work is near the limit. The
  // work can jump when a slightly lower norm lets a large subtree live, and Newton's steps then
  // overshoot. So a step that leaves the range still in question is replaced by bisection.
  void fit_sought_to_goal(Candidate& candidate) {
    constexpr size_t kMaxSteps = 6;
    const Circle circle(matrix_, candidate.order, goal_.sought, team_);
    Candidate trial = candidate;
    int64_t too_low = goal_.sought - 1, enough = INT64_MAX;
    for (size_t step = 0; step < kMaxSteps && enough - too_low > 1; ++step) {
      trial.sought = lowest_affordable(trial);
      if (trial.sought <= too_low || trial.sought >= enough)
        trial.sought = enough == INT64_MAX ? too_low + 1 : too_low + (enough - too_low) / 2;
      sample(circle, 4 * kPopulation, trial);
      const double share = trial.sample.work / goal_.max_work;
      if (share > 1.2) {
        too_low = trial.sought;
        continue;
      }
      enough = trial.sought;
      candidate = trial;
      if (share > 0.6) return;
    }
  }

  // Whether to tune the shares for another round, given the estimated work after each round so far.
  // Tuning gets a larger budget while the estimates fall quickly, and stops if even eight times the
  // recent progress would leave the search far over its limit.
  bool is_worth_a_round(const Candidate& candidate, const std::vector<double>& works) const {
    constexpr size_t kSpan = 3;
    if (works.size() == kMaxTuningRounds || deadline_.has_passed()) return false;
    const double gain = works[works.size() - 1 - std::min(kSpan, works.size() - 1)] / works.back();
    const bool is_hopeless = works.size() > kSpan && !goal_.may_raise &&
                             works.back() / std::pow(gain, 8) > 100 * goal_.max_work;
    const bool is_falling = works.size() == 1 || gain > 1.5;
    return !is_hopeless &&
           candidate.cost < (is_falling ? 0.5 : kTuningShare) * expected_work(candidate);
  }

  // Orders the rows in one style, and tunes the shares for that order.
  Candidate tune(OrderStyle style, int64_t sought) {
    Candidate candidate{};
    candidate.order = orders_.arrange(style, random_, team_);
    candidate.sought = sought;
    candidate.cost = orders_.work();
    std::vector<double>& shares = candidate.shares;
    shares = orders_.first_shares(candidate.order);
    const Circle circle(matrix_, candidate.order, goal_.sought, team_);
    sample(circle, kPopulation, candidate);
    std::vector<double> works{candidate.sample.work};
    while (is_worth_a_round(candidate, works)) {
      const std::vector<double> moves = boundary_moves(candidate.sample);
      // Later steps are shorter, which averages out the noise of the samples.
      const double scale = 1 / (candidate.sought * (1 + works.size() / 12.0));
      candidate.sought = lowest_affordable(candidate);
      for (size_t b = 0; b < shares.size(); ++b)
        shares[b] += scale * (moves[(b + 1) % shares.size()] - moves[b]);
      sample(circle, kPopulation, candidate);
      works.push_back(candidate.sample.work);
    }
    const double population = std::min<double>(
        kPopulation * kEstimateShare * expected_work(candidate) / candidate.sample.cost,
        kMaxPopulation);
    const bool is_in_reach = candidate.sample.work < 100 * goal_.max_work;
    if (population > 2 * kPopulation && is_in_reach && !deadline_.has_passed()) {
      candidate.sought = lowest_affordable(candidate);
      sample(circle, population, candidate);
    }
    spent_ += candidate.cost;
    return candidate;
  }

  const MatrixView<int64_t> matrix_;
  const PlanGoal goal_;
  const Deadline deadline_;
  Team& team_;
  const RowOrders orders_;
  Random random_{/*seed=*/0, /*stream=*/0};
  double spent_ = 0;  // The cost of all candidates so far.
};

}  // namespace

TunedPlan plan_rotations(MatrixView<int64_t> matrix, const Signs& guess, PlanGoal goal,
                         Team& team) {
  team.expect(1);
  return Planner(matrix, guess, goal, team).plan();
}

}  // namespace rca
