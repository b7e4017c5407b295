// Finds the blocks of a sparse table: the sets of rows that are connected through shared columns.
// It joins the columns of each row by union-find.
#pragma once

#include "support/arrays.hpp"
#include "support/disjoint_sets.hpp"

namespace rca {

// Numbers the blocks of rows that no column links, in the order of their first rows.
template <class T>
std::vector<int32_t> row_blocks(CsrView<T> table) {
  DisjointSets sets(table.columns);
  size_t n_sets = table.columns;
  // A few rows usually link all the columns.
  for (size_t i = 0; i < table.rows && n_sets > 1; ++i)
    for (int64_t k = table.starts[i] + 1; k < table.starts[i + 1]; ++k)
      if (sets.unite(table.indices[k - 1], table.indices[k])) --n_sets;
  std::vector<int32_t> blocks(table.rows), block_of_set(table.columns, -1);
  int32_t count = 0;
  for (size_t i = 0; i < table.rows; ++i) {
    if (table.starts[i] == table.starts[i + 1]) {
      blocks[i] = count;
      ++count;
      continue;
    }
    int32_t& block = block_of_set[n_sets == 1 ? 0 : sets.find(table.indices[table.starts[i]])];
    if (block < 0) {
      block = count;
      ++count;
    }
    blocks[i] = block;
  }
  return blocks;
}

}  // namespace rca
