#include "enumerate/signs/sign_branch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "enumerate/lanes/signed_sums.hpp"
#include "enumerate/signs/branch_tree.hpp"

namespace rca {
namespace {

// One byte of one node takes about as long as this many units of an enumeration.
constexpr double kWorkPerByte = 4;
constexpr uint64_t kMinSharedNodes = 100000, kMaxRechecks = 2000;
constexpr size_t kWantedTasks = 128;
// Lanes are too narrow if their rounding is over this share of the norm.
constexpr double kMaxSlack = 0.005;

struct Stop {};
enum class Outcome { solved, out_of_effort, too_coarse };

// Rounds the matrix so that column sums fit the lanes, and norms their accumulators. The step is 0
// if that cannot be done.
template <class Lane>
Rounded round_for_lanes(IntMatrix matrix) {
  const std::vector<int64_t> columns = column_reach(matrix);
  const int64_t n = matrix.rows, cells = n * matrix.columns;
  int64_t step = 1;
  if (sizeof(Lane) < sizeof(int64_t)) {
    const int64_t column_room = std::numeric_limits<Lane>::max() - n, room = INT32_MAX - cells;
    if (column_room <= 0 || room <= 0) return {{}, 0, 0};
    step += std::max(*std::max_element(columns.begin(), columns.end()) / column_room,
                     std::accumulate(columns.begin(), columns.end(), int64_t{0}) / room);
  }
  const double inverse = 1.0 / step;
  // Quicker than dividing, and any value within a step will do.
  return round_to_steps(matrix, step, [step, inverse](int64_t value) {
    return step == 1 ? value : static_cast<int64_t>(value * inverse + std::copysign(0.5, value));
  });
}

// Tasks share no bounds, so neither the answer nor the work depends on the threads.
template <class Lane>
class Solver {
 public:
  Solver(IntMatrix exact, const Rounded& rounded, BranchLimits limits, Deadline deadline,
         Team& team)
      : exact_(exact),
        coarse_{rounded.values.data(), exact.rows, exact.columns},
        step_(rounded.step),
        error_(rounded.error),
        n_(exact.rows),
        work_per_node_(kWorkPerByte * std::max<size_t>(exact.columns * sizeof(Lane), 128)),
        limits_(limits),
        deadline_(deadline),
        team_(team),
        tree_(coarse_, team.size()) {}

  Outcome solve(BoundedNorm& best) {
    Candidate tail{0, Signs(n_, 1)};
    int64_t head_size = 0;
    for (size_t i = 0; i < n_; ++i) head_size += row_size(exact_, i);
    for (size_t top = n_ - 1; top > 0; --top) {
      seed(top, tail, best.signs);
      if (top + 1 < n_ && !improve(top, coarse_, /*step=*/1, /*error=*/0, tail))
        return outcome(best);
      tree_.optima[top] = tail.norm;
      head_size -= row_size(exact_, top);
      best.upper_bound = std::min(best.upper_bound, head_size + tail.norm * step_ + error_);
      if (forecast_is_hopeless(top)) return outcome(best);
    }
    seed(0, tail, best.signs);
    Candidate whole{best.norm, best.signs};
    const int64_t norm = norm_under(exact_, tail.signs);
    if (norm > whole.norm) whole = {norm, tail.signs};
    if (!improve(0, exact_, step_, error_, whole)) return outcome(best);
    best = {std::move(whole.signs), whole.norm, /*upper_bound=*/whole.norm, /*log2_work=*/0};
    return Outcome::solved;
  }

 private:
  struct Candidate {
    int64_t norm;
    Signs signs;
  };

  double work() const { return n_nodes_ * work_per_node_; }

  Outcome outcome(BoundedNorm& best) const {
    best.log2_work = std::max(log2_forecast_, std::log2(work()));
    return too_coarse_ && work() <= limits_.max_work ? Outcome::too_coarse : Outcome::out_of_effort;
  }

  static int64_t tail_norm(IntMatrix matrix, size_t top, const Signs& signs) {
    std::vector<int64_t> sums(matrix.columns);
    return signed_norm(matrix.slice(top, matrix.rows - top), &signs[top], sums.data());
  }

  // Makes `tail` a good guess for the rows from `top` on, by extending the last optimum by one row.
  // If the last search was long, criss-crosses improve the guess, with more starts the longer it
  // was.
  void seed(size_t top, Candidate& tail, const Signs& whole) {
    const size_t count = n_ - top;
    const int64_t plus = set_sign(tail.signs, top, 1), minus = set_sign(tail.signs, top, -1);
    tail.norm = plus > minus ? set_sign(tail.signs, top, 1) : minus;
    if (last_nodes() < 400 * count) return;
    const auto rest = [&](const Signs& signs) { return Signs(signs.begin() + top, signs.end()); };
    const SignStarts starts{
        {rest(tail.signs), rest(whole)}, std::min<size_t>(last_nodes() / (4000 * count), 200), top};
    const std::vector<double> reals(coarse_.row(top), coarse_.row(n_));
    const Signs found = criss_cross(DenseSignProblem({reals.data(), count, exact_.columns}), starts,
                                    deadline_, team_);
    std::copy(found.begin(), found.end(), tail.signs.begin() + top);
    tail.norm = set_sign(tail.signs, top, tail.signs[top]);
  }

  // Sets one sign and returns the norm of the rows from there on, adding only those that changed.
  int64_t set_sign(Signs& signs, size_t top, int8_t sign) {
    signs[top] = sign;
    for (size_t i = top; i < n_; ++i) {
      const int64_t change = signs[i] - summed_signs_[i];
      if (change == 0) continue;
      summed_signs_[i] = signs[i];
      for (size_t j = 0; j < sums_.size(); ++j) sums_[j] += change * coarse_.row(i)[j];
    }
    return row_size({sums_.data(), 1, sums_.size()}, 0);
  }

  uint64_t last_nodes() const { return costs_.empty() ? 0 : costs_.back(); }

  void poll(uint64_t n_nodes) {
    n_nodes_ += n_nodes;
    team_.check();
    if (work() > limits_.max_work || deadline_.has_passed()) stopped_ = true;
    if (stopped_) throw Stop{};
  }

  // The living nodes at the first depth that has enough of them to share out.
  std::vector<Signs> split(size_t top, int64_t threshold, size_t& depth) {
    const Signs root(n_, 1);
    std::vector<Signs> nodes{root};
    depth = top + 1;
    if (last_nodes() < kMinSharedNodes) return nodes;
    while (depth + 4 < n_ && !nodes.empty() && nodes.size() < kWantedTasks) {
      nodes.clear();
      const auto keep = [&](const Signs& signs) {
        nodes.push_back(signs);
        return threshold;
      };
      depth += 3;
      tree_.search(top, top + 1, depth, root, threshold, /*worker=*/0, keep,
                   [&](uint64_t count) { poll(count); });
    }
    return nodes;
  }

  // Makes `best` the optimum of the rows of `measured` from `top` on. That matrix is `step` times
  // the one searched, to within `error` in any norm. Returns false if the search was stopped.
  bool improve(size_t top, IntMatrix measured, int64_t step, int64_t error, Candidate& best) {
    const auto threshold = [&](int64_t norm) { return norm < error ? -1 : (norm - error) / step; };
    const uint64_t before = n_nodes_;
    size_t depth;
    std::vector<Signs> tasks;
    try {
      tasks = split(top, threshold(best.norm), depth);
    } catch (const Stop&) {
      return false;
    }
    std::vector<Candidate> found(tasks.size(), {best.norm, {}});
    team_.run(tasks.size(), [&](size_t task, size_t worker) {
      Candidate& own = found[task];
      uint64_t n_rechecks = 0;
      const auto arrive = [&](const Signs& signs) {
        const int64_t norm = tail_norm(measured, top, signs);
        if (norm > own.norm) {
          own = {norm, signs};
        } else if (error > 0) {
          ++n_rechecks;
          if (n_rechecks > kMaxRechecks) {
            stopped_ = true;
            too_coarse_ = true;
          }
        }
        poll(n_ - top);
        return threshold(own.norm);
      };
      try {
        if (!stopped_)
          tree_.search(top, depth, n_, tasks[task], threshold(own.norm), worker, arrive,
                       [&](uint64_t count) { poll(count); });
      } catch (const Stop&) {
      }
    });
    if (stopped_) return false;
    for (Candidate& other : found)
      if (other.norm > best.norm) best = std::move(other);
    costs_.push_back(n_nodes_ - before);
    team_.advance(1);
    return true;
  }

  // Forecasts the whole work, by extending the growth of the last few searches over the rows that
  // are left. Returns whether that is so far over the limit that the search should stop.
  bool forecast_is_hopeless(size_t rows_left) {
    constexpr size_t kSpan = 6;
    constexpr double kMaxTrial = 2e11;
    if (costs_.size() <= kSpan) return false;
    const double last = costs_.back(), earlier = costs_[costs_.size() - 1 - kSpan];
    log2_forecast_ =
        std::log2(last * work_per_node_) + rows_left * std::log2(last / earlier) / kSpan;
    return limits_.forecasts && work() > std::min(limits_.max_work / 30, kMaxTrial) &&
           log2_forecast_ > std::log2(limits_.max_work) + 3;
  }

  const IntMatrix exact_, coarse_;
  const int64_t step_, error_;
  const size_t n_;
  const double work_per_node_;
  const BranchLimits limits_;
  const Deadline deadline_;
  Team& team_;
  BranchTree<Lane> tree_;
  Signs summed_signs_ = Signs(n_);
  std::vector<int64_t> sums_ = std::vector<int64_t>(exact_.columns);
  std::vector<uint64_t> costs_;
  double log2_forecast_ = 0;
  std::atomic<uint64_t> n_nodes_{0};
  std::atomic<bool> stopped_{false}, too_coarse_{false};
};

// Runs the search with one type of lane. Returns false if that type is too coarse for the matrix.
template <class Lane>
bool search_in_lanes(IntMatrix matrix, BranchLimits limits, Deadline deadline, BoundedNorm& best,
                     Team& team) {
  const Rounded rounded = round_for_lanes<Lane>(matrix);
  if (rounded.step == 0 || rounded.error > kMaxSlack * best.norm) return false;
  team.expect(matrix.rows);
  return Solver<Lane>(matrix, rounded, limits, deadline, team).solve(best) != Outcome::too_coarse;
}

}  // namespace

BoundedNorm branch_and_bound(IntMatrix matrix, size_t n_starts, uint64_t seed, BranchLimits limits,
                             Team& team) {
  const Deadline deadline(limits.seconds);
  const size_t n = matrix.rows, m = matrix.columns;
  std::vector<int64_t> norms(n);
  for (size_t i = 0; i < n; ++i) norms[i] = row_size(matrix, i);
  std::vector<size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](size_t a, size_t b) { return norms[a] > norms[b]; });
  std::vector<int64_t> values;
  values.reserve(n * m);
  for (const size_t i : order) values.insert(values.end(), matrix.row(i), matrix.row(i + 1));
  const IntMatrix sorted{values.data(), n, m};

  BoundedNorm best{};
  best.norm = -1;
  best.upper_bound = std::accumulate(norms.begin(), norms.end(), int64_t{0});
  const auto try_starts = [&](size_t count) {
    const std::vector<double> reals(values.begin(), values.end());
    Signs signs =
        criss_cross(DenseSignProblem({reals.data(), n, m}), {{}, count, seed}, deadline, team);
    const int64_t norm = norm_under(sorted, signs);
    if (norm > best.norm) {
      best.norm = norm;
      best.signs = std::move(signs);
    }
  };
  // The search makes its own guesses as it goes. So without a time limit, all starts but one are
  // run only if it fails.
  const bool defers_starts = limits.forecasts && limits.max_work > 0;
  try_starts(defers_starts ? 1 : n_starts);
  if (limits.max_work > 0 && best.norm < best.upper_bound &&
      !search_in_lanes<int16_t>(sorted, limits, deadline, best, team) &&
      !search_in_lanes<int32_t>(sorted, limits, deadline, best, team))
    search_in_lanes<int64_t>(sorted, limits, deadline, best, team);
  if (defers_starts && best.norm < best.upper_bound) try_starts(n_starts);
  const Signs found = best.signs;
  for (size_t k = 0; k < n; ++k) best.signs[order[k]] = found[k];
  return best;
}

}  // namespace rca
