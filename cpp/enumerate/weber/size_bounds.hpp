// Computes a lower bound on the cut for each size of the smaller side. A size is "closed" if its
// bound is worse than the best split known, and "open" otherwise. Only open sizes need a search.
//
// chord_bound.hpp closes small sizes, where a side holds little of each column. spectral_bound.hpp
// closes large ones. Between them they often close all.
#pragma once

#include "enumerate/weber/best_splits.hpp"

namespace rca {

class SizeBounds {
 public:
  SizeBounds(const RowGroups& groups, const BestSplits& best)
      : groups_(groups), best_(best), least_cuts_(groups.n_rows / 2 + 1) {}

  // Raises the bounds of the sizes that are open. The spectral proofs take at most `max_work`.
  void tighten(double max_work, Team& team);

  // Spans the sizes, from two rows up, that could match the best split.
  SizeRange open_sizes() const { return open_within(all_sizes(groups_)); }

  // No side of two rows or more has a smaller loss.
  double least_loss() const;

  const std::vector<double>& least_cuts() const { return least_cuts_; }

 private:
  SizeRange open_within(SizeRange sizes) const;
  void apply_chords(Team& team);
  void apply_spectrum(double max_work, Team& team);
  double mu_that_closes(int64_t size) const;
  void raise_to_spectrum(double mu);

  const RowGroups& groups_;
  const BestSplits& best_;
  std::vector<double> least_cuts_;  // By size.
};

}  // namespace rca
