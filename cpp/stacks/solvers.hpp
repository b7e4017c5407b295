// Solves many small tables of one shape in one call: the largest sign norm, the Weber split or the
// taxicab map of each. T is int64_t or double. Each field of a result holds the values of one table
// after another.
#pragma once

#include "stacks/stack.hpp"
#include "support/buffer.hpp"

namespace rca {

// A value is -1 if integers are too large for exact arithmetic.
template <class T>
struct SignNorms {
  Buffer<T> values;
  Buffer<int64_t> signs;
};

template <class T>
SignNorms<T> max_sign_norms(Stack<T> stack, Team& team);

// A table is not `settled` if it is too much work, or its weights too large or too unlike for one
// fixed-point search. Its other fields are then unset.
struct Splits {
  Buffer<double> cuts;
  Buffer<uint8_t> sides, column_sides, settled;
};

template <class T>
Splits weber_splits(Stack<T> stack, double max_work, Team& team);

// Axes past a table's rank, and rows and columns without weight, are zero.
struct TaxicabMaps {
  Buffer<double> dispersions, rows, columns;
};

TaxicabMaps taxicab_maps(Stack<double> stack, size_t n_axes, Team& team);

}  // namespace rca
