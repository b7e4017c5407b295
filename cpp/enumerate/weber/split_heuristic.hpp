#pragma once

#include "enumerate/weber/best_splits.hpp"

namespace rca {

// Offers the local optimum reached from each of n_starts seeded starts. The table is connected.
void search_locally(const RowGroups& groups, size_t n_starts, uint64_t seed, BestSplits& best,
                    Team& team);

}  // namespace rca
