#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/team.hpp"

namespace rca {

// The number of bits that hold every value below `limit`.
inline int bits_below(uint64_t limit) { return limit > 1 ? 64 - __builtin_clzll(limit - 1) : 0; }

// A stable sort on the low `bits` bits of each item's `key`. Returns whichever of `items` and
// `spare` ends up with the result.
template <class Item>
Item* radix_sort(Item* items, Item* spare, size_t count, int bits, Team& team) {
  const int widest = std::clamp(bits_below(count), 4, 11), n_passes = (bits + widest - 1) / widest;
  if (count < 2 || n_passes == 0) return items;
  const int width = (bits + n_passes - 1) / n_passes;
  std::vector<size_t> slots(size_t{1} << width);
  for (int shift = 0; shift < bits; shift += width) {
    team.check();
    const uint64_t mask = (uint64_t{1} << std::min(width, bits - shift)) - 1;
    std::fill(slots.begin(), slots.end(), 0);
    for (size_t k = 0; k < count; ++k) ++slots[items[k].key >> shift & mask];
    if (slots[items[0].key >> shift & mask] == count) continue;
    size_t next = 0;
    for (size_t& slot : slots) next += slot, slot = next - slot;
    for (size_t k = 0; k < count; ++k) spare[slots[items[k].key >> shift & mask]++] = items[k];
    std::swap(items, spare);
  }
  return items;
}

}  // namespace rca
