// Describes a node of the search in semidefinite_search.hpp. Some items of a QuadraticProblem have
// been "tied" to have equal or opposite signs. Each group of tied items acts as one item of a
// smaller problem.
#pragma once

#include "graph/quadratic.hpp"

namespace rca {

class Ties {
 public:
  explicit Ties(size_t n_items) : groups_(n_items), signs_(n_items, 1), n_groups_(n_items) {
    std::iota(groups_.begin(), groups_.end(), 0);
  }

  size_t n_items() const { return groups_.size(); }
  size_t n_groups() const { return n_groups_; }
  size_t group(size_t item) const { return groups_[item]; }
  int8_t sign(size_t item) const { return signs_[item]; }

  // Group `gone` joins the lower one `kept`, and those above it move down by one.
  Ties merged(size_t kept, size_t gone, bool is_opposite) const {
    Ties next = *this;
    for (size_t item = 0; item < n_items(); ++item) {
      if (groups_[item] == gone) next.groups_[item] = kept;
      if (groups_[item] == gone && is_opposite) next.signs_[item] = -signs_[item];
      if (groups_[item] > gone) --next.groups_[item];
    }
    --next.n_groups_;
    return next;
  }

  Signs of_items(const Signs& of_groups) const {
    Signs signs(n_items());
    for (size_t item = 0; item < n_items(); ++item)
      signs[item] = signs_[item] * of_groups[groups_[item]];
    return signs;
  }

 private:
  std::vector<uint16_t> groups_;
  Signs signs_;
  size_t n_groups_;
};

// Maximise constant + Σ_{i<k} gains_ik u_i u_k, where Σ sizes_i u_i = 0. Without balance, every
// size is zero. A balanced problem of odd size has one more item in its ties, which has no gains.
struct Subproblem {
  Subproblem(QuadraticProblem whole, const Ties& ties)
      : m(ties.n_groups()), gains(m * m), sizes(m) {
    if (whole.balanced)
      for (size_t i = 0; i < ties.n_items(); ++i) sizes[ties.group(i)] += ties.sign(i);
    for (size_t i = 0; i < whole.size(); ++i)
      for (size_t k = 0; k < i; ++k) {
        const size_t first = ties.group(i), second = ties.group(k);
        const int64_t gain = whole.gains.row(i)[k] * ties.sign(i) * ties.sign(k);
        if (first == second) {
          constant += gain;
        } else {
          gains[first * m + second] += gain;
          gains[second * m + first] += gain;
        }
      }
  }

  size_t m;
  std::vector<int64_t> gains, sizes;
  int64_t constant = 0;
};

}  // namespace rca
