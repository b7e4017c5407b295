#include "enumerate/rotations/rotation_plan.hpp"

#include <algorithm>
#include <cmath>

#include "enumerate/rotations/rotation_order.hpp"
#include "enumerate/rotations/rotation_sample.hpp"

namespace rca {
namespace {

constexpr size_t kPopulation = 32, kMaxPopulation = 512, kMaxTuningRounds = 24, kMaxOrders = 200;
// The shares of the search's work that go to tuning, and to each careful estimate.
constexpr double kTuningShare = 0.06, kEstimateShare = 0.003;
constexpr OrderStyle kFirstStyle{0.4, 0.016, 0.25};

Shares whole_shares(const std::vector<double>& shares) {
  Shares whole;
  for (const double share : shares) whole.push_back(std::clamp(share, -4.0, 4.0) * 0x1p36);
  return whole;
}

// Moving the boundary before a block forwards makes more needed of the partial sums that end there,
// and less of those that start there. Returns the moves, in units of the norm, that balance the
// two, if relief falls by a factor e for each mean margin more that is needed.
std::vector<double> boundary_moves(const TreeSample& sample) {
  constexpr size_t kSweeps = 4;
  constexpr double kMaxMargins = 1.5;
  const size_t n = sample.rotations.size();
  // A boundary where little is at stake stays put: a move could wake a tree that no sample saw.
  double inertia = 0;
  for (const std::vector<DepthSample>& depths : sample.rotations)
    for (size_t depth = 1; depth < n; ++depth) inertia += depths[depth].relief / (2 * n);

  std::vector<double> moves(n);
  for (size_t step = 0; step < kSweeps * n; ++step) {
    const size_t boundary = step % n;
    double ending = 0, starting = 0, steepness = 0;
    const auto relief = [&](size_t start, size_t depth) {
      const DepthSample& nodes = sample.rotations[start][depth];
      if (nodes.relief == 0) return 0.0;
      const double margins = (moves[(start + depth) % n] - moves[start]) / nodes.margin;
      const double moved = nodes.relief * std::exp(std::min(-margins, 30.0));
      steepness += moved / nodes.margin;
      return moved;
    };
    for (size_t depth = 1; depth < n; ++depth) {
      starting += relief(boundary, depth);
      ending += relief((boundary + n - depth) % n, depth);
    }
    if (steepness == 0) continue;
    const double margin = (ending + starting) / steepness;
    const double move = margin / 2 * std::log((ending + inertia) / (starting + inertia));
    moves[boundary] =
        std::clamp(moves[boundary] + move, -kMaxMargins * margin, kMaxMargins * margin);
  }
  return moves;
}

// The change in the value sought that would bring the work to `wanted`, within a tenth of it.
double change_of_sought(const TreeSample& sample, const std::vector<double>& shares, double sought,
                        double wanted) {
  const size_t n = shares.size();
  double relief = sample.work / sought;
  for (size_t start = 0; start < n; ++start) {
    double share = 0;
    for (size_t depth = 1; depth <= n; ++depth) {
      share += shares[(start + depth - 1) % n];
      relief += sample.rotations[start][depth].relief * std::max(share, 0.0);
    }
  }
  const double change = std::log(sample.work / wanted) * (sample.work / relief);
  return std::clamp(change, -sought / 10, sought / 10);
}

// Each part walks the top of its tree again, so a tree is divided only where that costs little.
void divide(const TreeSample& sample, RotationPlan& plan) {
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
      const OrderStyle style{0.15 + 0.4 * random_.uniform(),
                             0.004 * std::pow(16, random_.uniform()), 0.6 * random_.uniform()};
      Candidate other = tune(style, best.sought);
      if (std::pair(affordable(other), other.sample.work) <
          std::pair(affordable(best), best.sample.work))
        best = std::move(other);
    }
    if (goal_.may_raise) settle_sought(best);
    RotationPlan plan{best.order, whole_shares(best.shares), {}, {}};
    divide(best.sample, plan);
    return {std::move(plan), best.sought, best.sample.work};
  }

 private:
  struct Candidate {
    Order order;
    std::vector<double> shares;
    int64_t sought;
    TreeSample sample;
    double cost;  // Of its tuning.
  };

  double stake(const Candidate& candidate) const {
    if (candidate.sought > goal_.sought) return goal_.max_work;
    return std::min(candidate.sample.work, goal_.max_work);
  }

  // Another order seldom saves more than three quarters.
  bool is_worth_another(const Candidate& best) const {
    return spent_ + best.cost < kTuningShare * stake(best) &&
           best.sample.work < 4 * goal_.max_work && !deadline_.has_passed();
  }

  void sample(const Circle& circle, size_t population, Candidate& candidate) {
    candidate.sample = sample_trees(circle, whole_shares(candidate.shares), candidate.sought,
                                    {population, random_.bits()}, team_);
    candidate.cost += candidate.sample.cost;
  }

  // The lowest value to seek that the sample puts within the goal.
  int64_t affordable(const Candidate& candidate) const {
    if (!goal_.may_raise) return goal_.sought;
    const double sought = candidate.sought;
    const double change =
        change_of_sought(candidate.sample, candidate.shares, sought, goal_.max_work);
    return std::max<int64_t>(goal_.sought, std::min(sought + change, 0x1p60));
  }

  // Tuning moves the shares too, and can leave the work far from the goal. Newton's steps would
  // overshoot where a lower value wakes a tree, so they are kept within a bracket.
  void settle_sought(Candidate& candidate) {
    constexpr size_t kMaxSteps = 6;
    const Circle circle(matrix_, candidate.order, goal_.sought, team_);
    Candidate trial = candidate;
    int64_t too_low = goal_.sought - 1, enough = INT64_MAX;
    for (size_t step = 0; step < kMaxSteps && enough - too_low > 1; ++step) {
      trial.sought = affordable(trial);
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

  // Whether the rounds so far, whose estimates are `works`, promise enough from another.
  bool is_worth_a_round(const Candidate& candidate, const std::vector<double>& works) const {
    constexpr size_t kSpan = 3;
    if (works.size() == kMaxTuningRounds || deadline_.has_passed()) return false;
    const double gain = works[works.size() - 1 - std::min(kSpan, works.size() - 1)] / works.back();
    const bool is_hopeless = works.size() > kSpan && !goal_.may_raise &&
                             works.back() / std::pow(gain, 8) > 100 * goal_.max_work;
    const bool is_falling = works.size() == 1 || gain > 1.5;
    return !is_hopeless && candidate.cost < (is_falling ? 0.5 : kTuningShare) * stake(candidate);
  }

  Candidate tune(OrderStyle style, int64_t sought) {
    Candidate candidate{orders_.arrange(style, random_, team_), {}, sought, {}, orders_.work()};
    std::vector<double>& shares = candidate.shares;
    shares = orders_.first_shares(candidate.order);
    const Circle circle(matrix_, candidate.order, goal_.sought, team_);
    sample(circle, kPopulation, candidate);
    std::vector<double> works{candidate.sample.work};
    while (is_worth_a_round(candidate, works)) {
      const std::vector<double> moves = boundary_moves(candidate.sample);
      // Later steps are shorter, which averages out the noise of the samples.
      const double scale = 1 / (candidate.sought * (1 + works.size() / 12.0));
      candidate.sought = affordable(candidate);
      for (size_t b = 0; b < shares.size(); ++b)
        shares[b] += scale * (moves[(b + 1) % shares.size()] - moves[b]);
      sample(circle, kPopulation, candidate);
      works.push_back(candidate.sample.work);
    }
    const double population = std::min<double>(
        kPopulation * kEstimateShare * stake(candidate) / candidate.sample.cost, kMaxPopulation);
    const bool is_in_reach = candidate.sample.work < 100 * goal_.max_work;
    if (population > 2 * kPopulation && is_in_reach && !deadline_.has_passed()) {
      candidate.sought = affordable(candidate);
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
  Random random_{0, 0};
  double spent_ = 0;
};

}  // namespace

TunedPlan plan_rotations(MatrixView<int64_t> matrix, const Signs& guess, PlanGoal goal,
                         Team& team) {
  team.expect(1);
  return Planner(matrix, guess, goal, team).plan();
}

}  // namespace rca
