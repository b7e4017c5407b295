#include "graph/semidefinite_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/dual_bound.hpp"
#include "graph/rounding.hpp"

namespace rca {
namespace {

constexpr size_t kMaxEnumerated = 16, kMaxBatch = 64;
// Beyond this many open nodes the deepest go first, which keeps their memory in bounds.
constexpr size_t kMaxOpen = 4000;
constexpr uint64_t kProgressUnits = 1000;

// A cycle moves the multipliers a few times, and then renews the inequalities.
constexpr size_t kMovesPerCycle = 2, kIterationsPerMove = 5, kCyclesPerAxes = 2;
constexpr size_t kIterationsBeforeProof = 27, kMaxFailedProofs = 4;

// A node branches unless it promises to be pruned within `horizon` more cycles. Longer efforts
// save no work, and keep threads waiting while the tree is narrow.
struct Effort {
  size_t min_cycles, max_cycles, horizon, n_roundings;
};
constexpr Effort kRootEffort{6, 60, 4, 8}, kNodeEffort{3, 7, 4, 1};

// Any two values differ by a multiple of this. A flip changes one by twice a signed sum of a row.
int64_t step_between_values(QuadraticProblem problem) {
  const size_t n = problem.size();
  int64_t unit = 0;
  for (size_t i = 0; i < n; ++i)
    for (size_t k = 0; k < i && unit != 1; ++k) unit = std::gcd(unit, problem.gains.row(i)[k]);
  if (unit == 0 || unit >= int64_t{1} << 60) return 1;
  size_t n_odd_rows = 0;
  for (size_t i = 0; i < n; ++i) {
    int64_t sum = 0;
    for (size_t k = 0; k < n; ++k) sum += k == i ? 0 : problem.gains.row(i)[k];
    if (sum / unit % 2 != 0) ++n_odd_rows;
  }
  const bool flips_pair_up = problem.balanced && n % 2 == 0 && n_odd_rows == n;
  return (n_odd_rows == 0 || flips_pair_up ? 4 : 2) * unit;
}

int64_t sum_of_sizes(QuadraticProblem problem) {
  int64_t sum = 0;
  for (size_t i = 0; i < problem.size(); ++i)
    for (size_t k = 0; k < i; ++k) sum += std::abs(problem.gains.row(i)[k]);
  return sum;
}

// Two groups that weigh much in the bound and go closely with many others, but are far from being
// equal or opposite themselves.
std::pair<size_t, size_t> choose_pair(Gram gram, const Eigen::VectorXf& stiffness) {
  std::vector<float> weights;
  for (size_t i = 0; i < gram.m; ++i) {
    const float reach = std::inner_product(gram.row(i), gram.row(i) + gram.m, gram.row(i), 0.0f);
    // Roots round alike everywhere, as other powers do not.
    const float root = std::sqrt((std::abs(stiffness[i]) + 1e-6f) * reach);
    weights.push_back(root * std::sqrt(std::sqrt(root)));
  }
  std::pair<size_t, size_t> pair{0, 1};
  float best = -1;
  for (size_t gone = 1; gone < gram.m; ++gone)
    for (size_t kept = 0; kept < gone; ++kept) {
      const float score = weights[kept] * weights[gone] * (1.001f - std::abs(gram.row(gone)[kept]));
      if (score > best) {
        best = score;
        pair = {kept, gone};
      }
    }
  return pair;
}

}  // namespace

struct SemidefiniteSearch::Node {
  Ties ties;
  std::shared_ptr<const RelaxedPoint> parent;  // Null at the root.
  size_t kept, gone;
  bool is_opposite;
  int64_t bound;    // Proved.
  double estimate;  // Of the parent's bound.
  uint64_t seed;
};

struct SemidefiniteSearch::Outcome {
  ValuedSigns best;
  std::vector<Node> children;
  double work = 0;
};

SemidefiniteSearch::SemidefiniteSearch(QuadraticProblem problem, const Signs& guess,
                                       bool always_relaxes, Deadline deadline, Team& team)
    : problem_(problem),
      max_enumerated_(always_relaxes ? 2 : kMaxEnumerated),
      step_(step_between_values(problem)),
      deadline_(deadline),
      team_(team),
      best_{problem.value(guess), guess},
      log2_forecast_(INFINITY) {
  const size_t n = problem.size();
  open_.push_back({Ties(problem.balanced ? n + n % 2 : n), nullptr, 0, 0, false,
                   sum_of_sizes(problem), INFINITY, 0});
  team.expect(kProgressUnits);
}

SemidefiniteSearch::~SemidefiniteSearch() = default;

SemidefiniteSearch::Outcome SemidefiniteSearch::solve(const Node& node) const {
  if (deadline_.has_passed()) return {{}, {node}, 0};
  const Subproblem problem(problem_, node.ties);
  Outcome outcome{best_, {}, 500.0 * problem_.size() * problem_.size()};
  const auto offer = [&](ValuedSigns found) {
    found.signs.resize(problem_.size());
    if (found.value > outcome.best.value) outcome.best = std::move(found);
  };
  if (problem.m <= max_enumerated_) {
    offer(enumerate_groups(problem, node.ties));
    outcome.work += std::ldexp(100.0 * problem.m, problem.m);
    return outcome;
  }
  // What the groups' gains must reach to beat the best, rounded down.
  const auto needed = [&] {
    const double exact = static_cast<__int128>(outcome.best.value) + step_ - problem.constant;
    return exact - 1e-15 * std::abs(exact);
  };

  const bool is_root = !node.parent;
  const Effort effort = is_root ? kRootEffort : kNodeEffort;
  Random random(node.seed, 0);
  Relaxation relaxation(problem, is_root
                                     ? RelaxedPoint::at_random(problem.m, random)
                                     : node.parent->merged(node.kept, node.gone, node.is_opposite));
  std::vector<double> gaps;
  size_t n_failed_proofs = 0;
  for (size_t cycle = 0; cycle < effort.max_cycles && !deadline_.has_passed(); ++cycle) {
    if (cycle % kCyclesPerAxes == 0) relaxation.renew_axes(random);
    for (size_t move = 0; move < kMovesPerCycle; ++move) {
      team_.check();
      relaxation.improve(kIterationsPerMove);
    }
    if (cycle % 4 == 1)
      offer(round_vectors(problem_, node.ties, relaxation.point().vectors, effort.n_roundings,
                          random, outcome.work));
    gaps.push_back(relaxation.estimate() - needed());
    if (gaps.back() < 0) {
      relaxation.improve(kIterationsBeforeProof);
      DualBound dual(problem, relaxation.point(), relaxation.stiffness());
      const bool is_pruned = dual.proves_below(needed());
      outcome.work += dual.work() + (is_pruned ? relaxation.work() : 0);
      if (is_pruned) return outcome;
      ++n_failed_proofs;
      if (n_failed_proofs == kMaxFailedProofs) break;
    } else if (cycle >= effort.min_cycles) {
      const double pace = (gaps[cycle - 2] - gaps[cycle]) / 2;
      if (pace * effort.horizon < gaps.back()) break;
    }
    relaxation.renew_cliques(is_root && cycle < 3 ? 3 : Clique::kMaxSize, random);
  }

  // The bound needs multipliers and a stiffness that belong together.
  relaxation.improve(is_root ? kIterationsBeforeProof : kIterationsPerMove);
  const auto point = std::make_shared<const RelaxedPoint>(relaxation.point());
  DualBound dual(problem, *point, relaxation.stiffness());
  const double proved = std::ceil(dual.bound());
  int64_t bound = node.bound;
  if (std::abs(proved) < 0x1p62)
    bound = std::min(bound, problem.constant + static_cast<int64_t>(proved));
  const double estimate = std::fmin(problem.constant + relaxation.estimate(), node.estimate);
  const auto [kept, gone] = choose_pair(relaxation.gram(), relaxation.stiffness());
  for (const bool is_opposite : {false, true})
    outcome.children.push_back({node.ties.merged(kept, gone, is_opposite), point, kept, gone,
                                is_opposite, bound, estimate, random.bits()});
  outcome.work += dual.work() + relaxation.work();
  return outcome;
}

bool SemidefiniteSearch::advance(double work, double log2_ceiling) {
  const double limit = work_ + work;
  while (true) {
    const auto is_beaten = [&](const Node& node) {
      return node.bound < static_cast<__int128>(best_.value) + step_;
    };
    open_.erase(std::remove_if(open_.begin(), open_.end(), is_beaten), open_.end());
    if (open_.empty()) return true;
    if (work_ > 0) forecast();
    if (work_ >= limit || deadline_.has_passed() || (work_ > 0 && log2_forecast_ > log2_ceiling))
      return false;

    const bool dives = open_.size() > kMaxOpen;
    std::stable_sort(open_.begin(), open_.end(), [dives](const Node& a, const Node& b) {
      return dives ? a.ties.n_groups() > b.ties.n_groups() : a.estimate < b.estimate;
    });
    const size_t count =
        std::min(open_.size(), std::clamp<size_t>(open_.size() / 2, 16, kMaxBatch));
    const size_t first = open_.size() - count;
    std::vector<Outcome> outcomes(count);
    // The highest estimates take longest, so they start first.
    team_.run(count, [&](size_t k, size_t) { outcomes[k] = solve(open_[open_.size() - 1 - k]); });
    open_.erase(open_.begin() + first, open_.end());
    for (Outcome& outcome : outcomes) {
      work_ += outcome.work;
      if (outcome.best.value > best_.value) best_ = std::move(outcome.best);
      for (Node& child : outcome.children) open_.push_back(std::move(child));
    }
  }
}

// The highest estimate falls about in step with the logarithm of the work.
void SemidefiniteSearch::forecast() {
  constexpr double kSpan = 2, kLeastTrial = 2e11, kVastForecast = 60;
  double highest = -INFINITY;
  for (const Node& node : open_) highest = std::max(highest, node.estimate);
  const Milestone now{std::log2(work_), highest};
  if (milestones_.empty() || now.log2_work > milestones_.back().log2_work)
    milestones_.push_back(now);
  log2_forecast_ = now.log2_work;
  const auto earlier = std::find_if(milestones_.rbegin(), milestones_.rend(), [&](Milestone past) {
    return past.log2_work <= now.log2_work - kSpan;
  });
  if (earlier == milestones_.rend()) return;
  const double pace = (earlier->estimate - highest) / (now.log2_work - earlier->log2_work);
  const double gap = highest - best_.value - step_;
  // Near the end, and among ties, the estimates stand still although the tree shrinks.
  if (pace > 0 && gap > 1e-3 * (milestones_.front().estimate - best_.value))
    log2_forecast_ += gap / pace;
  // A forecast from the first few nodes is unreliable, so it counts only if it is very large.
  if (work_ < kLeastTrial && log2_forecast_ < kVastForecast) log2_forecast_ = now.log2_work;
  if (log2_forecast_ == now.log2_work) return;
  const auto n_done =
      static_cast<uint64_t>(0.9 * kProgressUnits * std::exp2(now.log2_work - log2_forecast_));
  if (n_done > n_reported_) team_.advance(n_done - std::exchange(n_reported_, n_done));
}

int64_t SemidefiniteSearch::upper_bound() const {
  int64_t bound = best_.value;
  for (const Node& node : open_) bound = std::max(bound, node.bound);
  return best_.value + (static_cast<__int128>(bound) - best_.value) / step_ * step_;
}

}  // namespace rca
