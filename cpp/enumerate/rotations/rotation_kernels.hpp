// The vector step of the search in rotation_search.hpp. For a batch of nodes, it computes each
// node's column sums, and then tests which of its sixteen children may live. A child adds the next
// block of four rows under one sign pattern.
//
// A node's sums are held in lanes of 8, 16 or 32 bits. The test of the children, the "screen",
// always works on sums rounded to bytes, because one instruction can then add the absolute
// differences of eight columns for several children. The rounding error is measured and added back,
// so the screen passes every child that lives, and a few that do not.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

constexpr size_t kBlockRows = 4, kPatterns = size_t{1} << kBlockRows;
constexpr size_t kGroupColumns = 8;
constexpr int kByteZero = 128, kByteLimit = 127;

// Its parent's place in a batch times kPatterns, plus its pattern. Bit i of a pattern is set if row
// i of the block is subtracted.
using NodeCode = uint16_t;

// Even patterns come first, so that two vectors of scores interleave in the patterns' order.
constexpr size_t kOddSlots = kPatterns / 2;

// The sums of a block's rows under each pattern, in steps of 2^shift lane units.
struct BlockScreen {
  const uint8_t* bytes;   // [group][slot][column in the group], negated, plus kByteZero.
  const uint64_t* slack;  // [slot]: the steps that rounding may have taken from a norm.
  int shift;
  uint32_t patterns;  // A bit for each one that is allowed.
};

// With lanes of k bytes, column c of a sum is at (c % k) * (length / k) + c / k.
struct Expansion {
  size_t length, n_groups;
  const void *parent_sums, *pattern_sums;  // A node's sum is one of each.
  int32_t need, next_need;                 // The least norms of a living node and child.
  BlockScreen next;
  void* sums;  // These four have room for each node of the batch.
  uint8_t* bytes;
  int32_t* cutoffs;
  uint16_t* living;
  NodeCode* children;  // Room for kPatterns of them for each node.
  int32_t* margins;    // If not null, gets the steps by which each child passed, under its code.
};

struct ExpansionCounts {
  size_t n_living, n_children;
};

struct RotationKernels {
  using Expand = ExpansionCounts (*)(const Expansion&, const NodeCode* nodes, size_t count);
  size_t vector_bytes;  // A length is a multiple of this.
  Expand int8, int16, int32;
};

}  // namespace rca
