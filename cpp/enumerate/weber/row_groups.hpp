// Prepares a table for the search for its best split, by merging equal rows into "groups". A hash
// table finds the equal rows.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// A table of positive weights with its equal rows merged. Columns that fewer than two rows use
// are left out first: no split cuts them.
struct RowGroups {
  RowGroups(CsrView<int64_t> table, Team& team);

  size_t size() const { return sums.size(); }
  int64_t count(size_t group) const { return member_starts[group + 1] - member_starts[group]; }

  int64_t n_rows;
  Csr<int64_t> profiles;               // One row per group, in the order of their first rows.
  std::vector<int64_t> sums;           // Of each profile.
  std::vector<int64_t> column_totals;  // Over all rows.
  std::vector<int64_t> member_starts;
  std::vector<int32_t> members;
};

}  // namespace rca
