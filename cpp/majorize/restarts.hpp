// Runs a search from many starts and keeps the best; the first of those that tie.
#pragma once

#include "majorize/homogeneity.hpp"

namespace rca {

struct Starts {
  std::vector<const double*> given;  // These come first.
  size_t n_random;
  uint64_t seed;
  double handicap;            // A random start must beat the given ones by this share of the loss.
  bool near_columns = false;  // Random rows lie near the mean of random points for their columns.
};

struct BestFit {
  Fit fit;
  std::vector<double> losses;  // Of every start.
};

// `search` gets standard starts. Large tables take them in turn, to bound the memory, and leave
// the threads to the search.
BestFit best_of_starts(const Homogeneity& problem, const Starts& starts,
                       const std::function<Fit(Points)>& search, Team& team);

}  // namespace rca
