// Branch and bound for a QuadraticProblem, on one thread. The last k items are solved for growing
// k, and for each count of plus signs that a balanced whole can leave them. A branch is bounded by
// its own value, the best that its pull on the free items can add, and their optimum among
// themselves.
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
