// Searches the ways to put the fixed columns of a Tutte layout on the positions.
#pragma once

#include "majorize/tutte.hpp"

namespace rca {

// Swaps pairs while that helps, from the given order and n_starts − 1 shuffles. If `exhaustive`,
// then visits every arrangement that no symmetry of the positions makes redundant.
Arrangement best_arrangement(const Tutte& problem, bool exhaustive, size_t n_starts, uint64_t seed,
                             Team& team);

}  // namespace rca
