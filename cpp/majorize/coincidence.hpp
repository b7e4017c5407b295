// Finds the points of a map that coincide, by sorting, and the rows of a table that are equal, by
// hashing.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// Numbers the spots that the points lie on, in order of their first points. Axis by axis,
// the points are sorted and cut into runs no longer than `tolerance`.
std::vector<int32_t> number_spots(MatrixView<double> points, double tolerance, Team& team);

// Equal rows get equal hashes. Fitted models store these, so the function must not change.
std::vector<uint64_t> row_hashes(CsrView<double> table);

}  // namespace rca
