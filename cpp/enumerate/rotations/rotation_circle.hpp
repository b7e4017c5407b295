// Prepares a matrix for the search in rotation_search.hpp, and expands that search's nodes. For
// each block of four rows it stores the sums under all sixteen sign patterns, rounded to the
// narrowest lanes that are accurate enough, in the layout that rotation_kernels.hpp reads.
#pragma once

#include "enumerate/rotations/rotation_kernels.hpp"
#include "enumerate/signs/sign_search.hpp"
#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// Up to this size, norms fit 32 bits at a useful resolution.
constexpr size_t kMaxCircleCells = 1 << 24, kMaxCircleColumns = 1 << 21;

using Order = std::vector<int64_t>;   // Of the rows. Each four make a block; the last may be short.
using Shares = std::vector<int64_t>;  // One for each block, relative to their positive sum.

class Circle {
 public:
  // Room for the nodes of one depth, and for the codes of their children.
  struct Batch {
    Batch(const Circle& circle, size_t capacity);
    AlignedVector<uint8_t> sums, bytes;
    AlignedVector<int32_t> cutoffs, margins;  // The margins are kept if there is room for them.
    AlignedVector<uint16_t> living;
    AlignedVector<NodeCode> children;
  };

  // The tree that starts at one block. A node at depth d has signs for d blocks.
  struct Rotation {
    size_t start;
    std::vector<int32_t> needs;  // The least norm that lives at each depth, in lane units.
  };

  // `norm` is about the largest, and decides how much rounding is too much.
  Circle(MatrixView<int64_t> matrix, Order order, int64_t norm, Team& team);

  size_t n_blocks() const { return blocks_.size(); }
  size_t node_bytes() const { return length_ * (lane_bytes_ + 1); }
  Rotation rotation(size_t start, const Shares& shares, int64_t sought) const;

  // Forms `nodes`, whose parents are in `above`, in `batch`, and lists their children there.
  ExpansionCounts expand(const Rotation& rotation, size_t depth, const Batch& above,
                         const NodeCode* nodes, size_t count, Batch& batch) const;

  // What one unit of the margins that `expand` gives at this depth is worth in the matrix.
  double margin_unit(const Rotation& rotation, size_t depth) const;

  // The signs and exact norm of a leaf, from its pattern at each depth. The first sign is 1.
  SignedNorm leaf(const Rotation& rotation, const std::vector<uint8_t>& patterns) const;

  // The work of computing so many nodes, of which so many live and have their children screened.
  double work(double n_formed, double n_living) const;
  double leaf_work() const;

 private:
  struct Block {
    AlignedVector<uint8_t> sums, bytes;
    AlignedVector<uint64_t> slack;
    size_t n_rows;
    int shift;
    int64_t error;  // The most that rounding to lanes changes a pattern's sum, in the 1-norm.
  };

  void choose_lanes(int64_t norm);
  Block make_block(size_t first) const;
  const Block& block_at(size_t start, size_t depth) const {
    return blocks_[(start + depth) % blocks_.size()];
  }

  MatrixView<int64_t> matrix_;
  Order order_;
  size_t length_, lane_bytes_;
  int64_t step_;
  RotationKernels::Expand expand_;
  std::vector<Block> blocks_;
  AlignedVector<uint8_t> zeros_;
};

}  // namespace rca
