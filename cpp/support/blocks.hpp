#pragma once

#include "support/arrays.hpp"
#include "support/disjoint_sets.hpp"

namespace rca {

// Numbers the blocks of rows that no column links, in the order of their first rows.
template <class T>
std::vector<int32_t> row_blocks(CsrView<T> table) {
  DisjointSets sets(table.rows);
  std::vector<int32_t> first_row(table.columns, -1);
  for (size_t i = 0; i < table.rows; ++i)
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k) {
      int32_t& first = first_row[table.indices[k]];
      if (first < 0) first = i;
      sets.unite(first, i);
    }
  return sets.numbers<int32_t>();
}

}  // namespace rca
