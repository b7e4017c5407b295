// The vector search behind the branch and bound of sign_branch.hpp. A node is a choice of signs for
// the first rows, and its two children add and subtract the next row.
//
// The lanes of a vector hold adjacent columns of a node's sum. The search is depth first, but takes
// a batch of nodes at a time, so that it can drop children without a conditional jump. A node's
// "slot" is its place in the batch.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

constexpr size_t kMaxBranchBatch = 32;

// A child is twice its parent's slot, plus one if it subtracts its row.
struct BranchLevel {
  uint8_t nodes[kMaxBranchBatch], children[2 * kMaxBranchBatch];
};

template <class Lane>
struct BranchSearch {
  const Lane* rows;       // [row][plus, minus][stride], aligned and padded with zeros.
  const int64_t* optima;  // Of the rows from each one on.
  size_t length, stride, batch;
  size_t first, last;  // The rows to give signs to.
  int64_t threshold;   // A node lives while its norm and the optimum of the rest exceed this.
  Lane* sums;          // [row][slot][stride]. Slot 0 of row `first` has the sum of the rows before.
  BranchLevel* levels;
  int8_t* signs;
  uint64_t n_nodes;
  // `arrive` gets each living node at `last` in `signs`; `poll` is called now and then.
  void (*arrive)(BranchSearch&), (*poll)(BranchSearch&);
  void* owner;
};

struct BranchKernels {
  void (*int16)(BranchSearch<int16_t>&);
  void (*int32)(BranchSearch<int32_t>&);
  void (*int64)(BranchSearch<int64_t>&);
};

}  // namespace rca
