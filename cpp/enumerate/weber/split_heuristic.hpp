// A heuristic for the best split. A start gives the rows random scores, smooths them by averaging
// over the columns, and takes the best division into low and high scores. It then improves that, by
// sorting the rows by what each would add to the cut and by moving groups of equal rows.
#pragma once

#include "enumerate/weber/best_splits.hpp"

namespace rca {

// Offers the local optimum reached from each of n_starts seeded starts. The table is connected.
void search_locally(const RowGroups& groups, size_t n_starts, uint64_t seed, BestSplits& best,
                    Team& team);

}  // namespace rca
