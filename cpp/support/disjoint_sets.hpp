// Keeps a division of items into sets, which can be merged. Each set is a tree, named by its root.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace rca {

// Union-find, by size and with path halving.
class DisjointSets {
 public:
  explicit DisjointSets(size_t count) : parent_(count, -1) {}

  int32_t find(int32_t item) {
    while (parent_[item] >= 0) {
      const int32_t parent = parent_[item], grandparent = parent_[parent];
      if (grandparent < 0) return parent;
      parent_[item] = grandparent;
      item = grandparent;
    }
    return item;
  }

  // False if the two were in one set already.
  bool unite(int32_t a, int32_t b) {
    a = find(a);
    b = find(b);
    if (a == b) return false;
    if (parent_[a] > parent_[b]) std::swap(a, b);
    parent_[a] += parent_[b];
    parent_[b] = a;
    return true;
  }

  void prefetch(int32_t item) const { __builtin_prefetch(&parent_[item]); }

  // Each item's set, numbered in the order of their first items.
  template <class Number>
  std::vector<Number> numbers() {
    std::vector<Number> result(parent_.size(), -1);
    Number count = 0;
    for (size_t item = 0; item < parent_.size(); ++item) {
      Number& of_root = result[find(item)];
      if (of_root < 0) {
        of_root = count;
        ++count;
      }
      result[item] = of_root;
    }
    return result;
  }

 private:
  std::vector<int32_t> parent_;  // A root holds minus its set's size.
};

}  // namespace rca
