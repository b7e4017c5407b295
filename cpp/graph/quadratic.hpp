// Defines the problem that most of this folder solves: to maximise Σ_{i<k} G_ik u_i u_k over signs
// u. Each index is an "item", and G_ik is the "gain" of a pair. G is symmetric, and its diagonal
// does not count.
//
// With free signs, this gives maximum cuts and the centroid method. If the signs must "balance",
// with as many plus as minus to within one, it gives a minimum bisection.
#pragma once

#include "enumerate/signs/sign_search.hpp"
#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

struct QuadraticProblem {
  MatrixView<int64_t> gains;
  bool balanced;  // Then the signs sum to 0, or to 1 or -1.

  size_t size() const { return gains.rows; }

  int64_t value(const Signs& signs) const {
    int64_t sum = 0;
    for (size_t i = 0; i < size(); ++i)
      for (size_t k = 0; k < i; ++k) sum += gains.row(i)[k] * signs[i] * signs[k];
    return sum;
  }
};

struct ValuedSigns {
  int64_t value = INT64_MIN;
  Signs signs;
};

}  // namespace rca
