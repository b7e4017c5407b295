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
  std::vector<int32_t> number(table.rows, -1), blocks(table.rows);
  int32_t count = 0;
  for (size_t i = 0; i < table.rows; ++i) {
    int32_t& block = number[sets.find(i)];
    if (block < 0) block = count++;
    blocks[i] = block;
  }
  return blocks;
}

}  // namespace rca
