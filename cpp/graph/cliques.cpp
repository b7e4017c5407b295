#include "graph/cliques.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>

#include "graph/relaxation_kernels.hpp"
#include "support/arrays.hpp"
#include "support/dispatch.hpp"

namespace rca {
namespace {

constexpr float kLeastMultiplier = 1e-4f, kLeastViolation = 0.02f;
constexpr size_t kTrianglesPerItem = 10;

// How the larger cliques are sought. The seeds and the additions, at most one, are per item.
struct Quota {
  size_t size;
  double seeds, additions;
  float least_violation;
};
constexpr Quota kQuotas[] = {{5, 1.2, 0.65, 0.03f}, {7, 0.5, 0.4, 0.06f}};

// Finds a clique's place in a list by its members.
class CliqueIndex {
 public:
  CliqueIndex(std::vector<Clique>& cliques, size_t n_more) : cliques_(cliques) {
    size_t n_slots = 16;
    while (n_slots < 2 * (cliques.size() + n_more)) n_slots *= 2;
    slots_.assign(n_slots, kEmpty);
    for (size_t k = 0; k < cliques.size(); ++k) slot_of(cliques[k]) = k;
  }

  // Appends it, or adds its multiplier to that of its equal. True if it is new.
  bool add(const Clique& clique) {
    uint32_t& slot = slot_of(clique);
    if (slot != kEmpty) {
      cliques_[slot].multiplier += clique.multiplier;
      return false;
    }
    slot = cliques_.size();
    cliques_.push_back(clique);
    return true;
  }

 private:
  static constexpr uint32_t kEmpty = UINT32_MAX;

  uint32_t& slot_of(const Clique& clique) {
    uint64_t hash = 0;
    for (const uint16_t member : clique.members) hash = hash * 1021 + member;
    size_t place = mix_bits(hash) & (slots_.size() - 1);
    while (slots_[place] != kEmpty && cliques_[slots_[place]].members != clique.members)
      place = (place + 1) & (slots_.size() - 1);
    return slots_[place];
  }

  std::vector<Clique>& cliques_;
  std::vector<uint32_t> slots_;
};

uint32_t bits_of(float value) {
  uint32_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// Leaves the `count` highest, in falling order.
void keep_highest(std::vector<uint64_t>& ranks, size_t count) {
  if (count < ranks.size()) {
    std::nth_element(ranks.begin(), ranks.begin() + count, ranks.end(), std::greater<>());
    ranks.resize(count);
  }
  std::sort(ranks.begin(), ranks.end(), std::greater<>());
}

// Each pair of items offers only its most violated one, which spreads them over the problem.
void add_triangles(Gram gram, size_t count, CliqueIndex& index) {
  const RelaxationKernels& kernels = active_kernels<RelaxationKernels>();
  const int32_t least = bits_of(1 + kLeastViolation);
  std::vector<int32_t> keys(gram.width);
  std::vector<uint64_t> found(gram.m * gram.m / 2 + 1);
  size_t n_found = 0;
  for (size_t i = 2; i < gram.m; ++i) {
    kernels.worst_triangles(gram.cells, i, gram.width, keys.data());
    for (size_t k = 1; k < i; ++k) {
      found[n_found] = static_cast<uint64_t>(keys[k]) << 32 | i << 16 | k;
      n_found += keys[k] > least ? 1 : 0;
    }
  }
  found.resize(n_found);
  keep_highest(found, count);
  for (const uint64_t packed : found) {
    const size_t i = packed >> 16 & 0xffff, k = packed & 0xffff, l = packed >> 32 & kItemMask;
    if (l == k) continue;
    const float x = gram.row(i)[k], y = gram.row(i)[l], z = gram.row(k)[l];
    const bool are_alike = std::abs(y + z) - x > std::abs(y - z) + x;
    Clique triangle;
    triangle.add(i, false);
    triangle.add(k, !are_alike);
    triangle.add(l, (are_alike ? y + z : y - z) > 0);
    triangle.normalize();
    index.add(triangle);
  }
}

// Changes one member at a time, to shorten the signed sum of the members' vectors.
class CliqueSearch {
 public:
  explicit CliqueSearch(Gram gram)
      : gram_(gram), products_(gram.width), tags_(gram.width, kBarred) {
    std::iota(tags_.begin(), tags_.begin() + gram.m, 0);
  }

  // Grows or changes the seed into a clique of this size. Returns its violation.
  float improve(Clique& clique, size_t size, Random& random) {
    std::fill(products_.begin(), products_.end(), 0);
    // One random member lets the search leave the local optimum that the seed is in.
    if (clique.size == size) {
      const size_t shaken = random.below(size);
      --clique.size;
      clique.members[shaken] = clique.members[clique.size];
    }
    for (size_t place = 0; place < clique.size; ++place) include(clique, place);
    const size_t newest = clique.size;
    size_t item;
    do item = random.below(gram_.m);
    while (tags_[item] == kBarred);
    while (true) {
      ++clique.size;
      put(clique, clique.size - 1, item);
      if (clique.size == size) break;
      item = best_item(0, 0);
    }
    for (size_t step = 1, n_unchanged = 0; n_unchanged < size && step < 4 * size; ++step)
      n_unchanged = replace(clique, (newest + step) % size) ? 1 : n_unchanged + 1;
    float square = 0;
    for (size_t place = 0; place < size; ++place) {
      square += clique.sign(place) * products_[clique.item(place)];
      tags_[clique.item(place)] = clique.item(place);
    }
    clique.multiplier = 0;
    return (1 - square) / 2;
  }

  double n_read = 0;

 private:
  static constexpr int32_t kBarred = INT32_MIN;

  void add_row(size_t item, float factor) {
    kernels_.add_multiple(products_.data(), factor, gram_.row(item), gram_.width);
    n_read += gram_.width;
  }

  void include(const Clique& clique, size_t place) {
    add_row(clique.item(place), clique.sign(place));
    tags_[clique.item(place)] = kBarred;
  }

  void put(Clique& clique, size_t place, size_t item) {
    clique.members[place] = 2 * item + (products_[item] > 0 ? 1 : 0);
    include(clique, place);
  }

  // The best to add, once this multiple of an item's vector has been added.
  size_t best_item(size_t item, float factor) {
    n_read += gram_.width;
    return kItemMask & kernels_.largest_sum(products_.data(), factor, gram_.row(item), tags_.data(),
                                            gram_.width);
  }

  // True if there was a better member for this place.
  bool replace(Clique& clique, size_t place) {
    const size_t item = clique.item(place);
    const float sign = clique.sign(place);
    tags_[item] = item;
    const size_t best = best_item(item, -sign);
    if (best == item && sign * products_[item] < 1) {
      tags_[item] = kBarred;
      return false;
    }
    add_row(item, -sign);
    put(clique, place, best);
    return true;
  }

  const RelaxationKernels& kernels_ = active_kernels<RelaxationKernels>();
  const Gram gram_;
  AlignedVector<float> products_;  // Of each item's vector with the sum.
  AlignedVector<int32_t> tags_;
};

// The searches start from cliques that already constrain the relaxation. Returns the number of
// entries read.
double add_larger(Gram gram, const std::vector<Clique>& binding, Quota quota, CliqueIndex& index,
                  Random& random) {
  std::vector<uint32_t> seeds;
  for (size_t k = 0; k < binding.size(); ++k)
    if (binding[k].size <= quota.size && binding[k].size + 2u >= quota.size &&
        binding[k].multiplier > 0)
      seeds.push_back(k);
  if (seeds.empty() || gram.m <= quota.size) return 0;
  CliqueSearch search(gram);
  std::vector<Clique> found;
  std::vector<uint64_t> ranks;
  for (size_t trial = 0; trial < quota.seeds * gram.m; ++trial) {
    Clique clique = binding[seeds[random.below(seeds.size())]];
    const float violation = search.improve(clique, quota.size, random);
    if (!(violation > quota.least_violation)) continue;
    ranks.push_back(uint64_t{bits_of(violation)} << 32 | found.size());
    found.push_back(clique);
  }
  keep_highest(ranks, ranks.size());
  size_t n_added = 0;
  for (size_t k = 0; k < ranks.size() && n_added < quota.additions * gram.m; ++k) {
    Clique& clique = found[ranks[k] & UINT32_MAX];
    clique.normalize();
    if (index.add(clique)) ++n_added;
  }
  return search.n_read;
}

}  // namespace

void Clique::normalize() {
  for (size_t end = 1; end < size; ++end)
    for (size_t place = end; place > 0 && members[place] < members[place - 1]; --place)
      std::swap(members[place], members[place - 1]);
  const uint16_t flip = members[0] % 2;
  for (size_t place = 0; place < size; ++place) members[place] ^= flip;
}

double renew_cliques(std::vector<Clique>& cliques, Gram gram, size_t max_size, Random& random) {
  const size_t m = gram.m;
  cliques.erase(
      std::remove_if(cliques.begin(), cliques.end(),
                     [](const Clique& clique) { return clique.multiplier < kLeastMultiplier; }),
      cliques.end());
  const size_t n_triangles = kTrianglesPerItem * m;
  CliqueIndex index(cliques, n_triangles + m * std::size(kQuotas));
  double n_read = m * m * m / 3.0;
  for (const Quota& quota : kQuotas)
    if (quota.size <= max_size) n_read += add_larger(gram, cliques, quota, index, random);
  add_triangles(gram, n_triangles, index);
  return n_read;
}

std::vector<Clique> merged_cliques(const std::vector<Clique>& cliques, size_t kept, size_t gone,
                                   bool is_opposite) {
  std::vector<Clique> merged;
  CliqueIndex index(merged, cliques.size());
  for (const Clique& clique : cliques) {
    Clique next;
    next.multiplier = clique.multiplier;
    float kept_sign = 0;
    for (size_t place = 0; place < clique.size; ++place) {
      const size_t item = clique.item(place);
      if (item == kept || item == gone)
        kept_sign += item == gone && is_opposite ? -clique.sign(place) : clique.sign(place);
      else
        next.add(item > gone ? item - 1 : item, clique.sign(place) < 0);
    }
    if (std::abs(kept_sign) == 1) next.add(kept, kept_sign < 0);
    if (clique.multiplier == 0 || std::abs(kept_sign) == 2 || next.size < 3) continue;
    next.normalize();
    index.add(next);
  }
  return merged;
}

}  // namespace rca
