// A stable sort of items by their 64-bit `key`. Each level spreads the range of keys that it
// actually meets over its buckets, so skewed keys, such as doubles, cost little more than even
// ones.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "support/buffer.hpp"
#include "support/team.hpp"

namespace rca {

// The number of bits that hold every value below `limit`.
inline int bits_below(uint64_t limit) { return limit > 1 ? 64 - __builtin_clzll(limit - 1) : 0; }

// A key that sorts as the value does.
inline uint64_t order_key(int64_t value) {
  return static_cast<uint64_t>(value) ^ uint64_t { 1 } << 63;
}

inline uint64_t order_key(double value) {
  value += 0.0;  // Turns −0 into 0.
  int64_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return order_key(bits ^ (bits >> 63 & INT64_MAX));
}

namespace radix {

constexpr size_t kMaxInsertion = 24, kCachedItems = size_t{1} << 16;

// `from` and `to` may be the same.
template <class Item>
void insert_all(const Item* from, Item* to, size_t count) {
  for (size_t k = 0; k < count; ++k) {
    const Item item = from[k];
    size_t slot = k;
    for (; slot > 0 && to[slot - 1].key > item.key; --slot) to[slot] = to[slot - 1];
    to[slot] = item;
  }
}

}  // namespace radix

template <class Item>
void sort_by_key(Item* items, Item* spare, size_t count, Team& team) {
  if (count <= radix::kMaxInsertion) return radix::insert_all(items, items, count);
  uint64_t low = UINT64_MAX, high = 0;
  for (size_t k = 0; k < count; ++k) {
    low = std::min(low, items[k].key);
    high = std::max(high, items[k].key);
  }
  if (low == high) return;
  const bool cached = count <= radix::kCachedItems;
  const int bits = cached ? bits_below(count) : 10;
  const int shift = std::max(64 - __builtin_clzll(high - low) - bits, 0);
  std::vector<size_t> ends(((high - low) >> shift) + 1);
  for (size_t k = 0; k < count; ++k) ++ends[(items[k].key - low) >> shift];
  size_t next = 0, fullest = 0;
  for (size_t& end : ends) {
    const size_t size = end;
    fullest = std::max(fullest, size);
    end = next;
    next += size;
  }
  for (size_t k = 0; k < count; ++k) {
    size_t& end = ends[(items[k].key - low) >> shift];
    const size_t place = end;
    ++end;
    spare[place] = items[k];
  }

  const auto sort_bucket = [&](size_t bucket, size_t) {
    const size_t first = bucket ? ends[bucket - 1] : 0, size = ends[bucket] - first;
    if (size > radix::kMaxInsertion) sort_by_key(spare + first, items + first, size, team);
    if (!cached) radix::insert_all(spare + first, items + first, size);
  };
  if (!cached) return team.run(ends.size(), sort_bucket);
  // Small buckets are left to one pass of insertion over them all.
  if (fullest > radix::kMaxInsertion)
    for (size_t bucket = 0; bucket < ends.size(); ++bucket) sort_bucket(bucket, 0);
  radix::insert_all(spare, items, count);
}

template <class Item>
void sort_by_key(Item* items, size_t count, Team& team) {
  if (count <= radix::kMaxInsertion) return radix::insert_all(items, items, count);
  sort_by_key(items, Buffer<Item>(count).data(), count, team);
}

}  // namespace rca
