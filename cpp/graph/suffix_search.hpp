// Solves a QuadraticProblem by branch and bound, on one thread. It solves the last k items for
// growing k; with balance, it does so for each number of plus signs that they could have.
//
// A branch has signs for the first items. Its bound is the sum of three parts: the value of the
// pairs among those items, the most that their pairs with the free items can add, and the optimum
// of the free items alone, which an earlier step has found.
#pragma once

#include <memory>

#include "graph/quadratic.hpp"

namespace rca {

class SuffixSearch {
 public:
  SuffixSearch(QuadraticProblem problem, Deadline deadline, Team& team);
  ~SuffixSearch();

  // Goes on for `work` more, or for up to `most` while the end is near. True once it has finished.
  bool advance(double work, double most);

  ValuedSigns optimum() const;
  double work() const;
  double log2_forecast() const;  // Of the whole work, from its growth so far.

 private:
  class Search;
  std::unique_ptr<Search> search_;
};

}  // namespace rca
