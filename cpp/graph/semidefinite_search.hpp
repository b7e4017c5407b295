// Branch and bound for a QuadraticProblem, with the bound of relaxation.hpp. A branch makes two
// groups of items equal, or opposite, and starts from its parent's vectors and multipliers. The
// nodes with the highest bounds go first, in batches that do not depend on the threads.
#pragma once

#include <memory>

#include "graph/quadratic.hpp"

namespace rca {

class SemidefiniteSearch {
 public:
  // If `always_relaxes`, small subproblems are not enumerated.
  SemidefiniteSearch(QuadraticProblem problem, const Signs& guess, bool always_relaxes,
                     Deadline deadline, Team& team);
  ~SemidefiniteSearch();

  // Goes on for about `work` more, or until the forecast passes `log2_ceiling`. True once it has
  // finished.
  bool advance(double work, double log2_ceiling);

  const ValuedSigns& best() const { return best_; }
  int64_t upper_bound() const;
  double work() const { return work_; }

  // Of the whole work, from how the gap has closed so far; infinite before any, and low at first.
  double log2_forecast() const { return log2_forecast_; }

 private:
  struct Node;
  struct Outcome;
  struct Milestone {
    double log2_work, estimate;
  };

  Outcome solve(const Node& node) const;
  void forecast();

  const QuadraticProblem problem_;
  const size_t max_enumerated_;
  const int64_t step_;
  const Deadline deadline_;
  Team& team_;
  ValuedSigns best_;
  std::vector<Node> open_;
  std::vector<Milestone> milestones_;
  double work_ = 0, log2_forecast_;
  uint64_t n_reported_ = 0;
};

}  // namespace rca
