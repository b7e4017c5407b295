#include "tree/search_kernels.hpp"

#include "support/pack.hpp"

namespace rca {
namespace {

static_assert(kQueryLanes == kPack);
typedef int64_t Bits __attribute__((vector_size(sizeof(Pack))));
constexpr double kFar = 0x1p1020;

// Four query points. D is their dimension, or 0 if it is known only at run time.
template <size_t D>
struct Probes {
  Probes(const KdView& view, const int32_t (&points)[kPack], double* room)
      : tree(view), scratch(room) {
    for (size_t a = 0; a < dimension(); ++a) {
      Pack pack;
      for (size_t lane = 0; lane < kPack; ++lane)
        pack[lane] = tree.points[points[lane] * dimension() + a];
      if constexpr (D > 0)
        unrolled[a] = pack;
      else
        store_pack(scratch + a * kPack, pack);
    }
  }

  Pack axis(size_t a) const { return D ? unrolled[a] : load_pack(scratch + a * kPack); }
  size_t dimension() const { return D ? D : tree.dimension; }

  Pack to_point(int32_t k) const {
    const double* const point = tree.points + k * dimension();
    Pack square = (axis(0) - point[0]) * (axis(0) - point[0]);
    for (size_t a = 1; a < dimension(); ++a) square += (axis(a) - point[a]) * (axis(a) - point[a]);
    return square;
  }

  Pack to_box(int32_t node) const {
    const double *const low = tree.boxes + 2 * dimension() * node, *const high = low + dimension();
    const auto along = [&](size_t a) {
      const Pack gap = axis(a) - smaller(larger(axis(a), pack_of(low[a])), pack_of(high[a]));
      return gap * gap;
    };
    Pack square = along(0);
    for (size_t a = 1; a < dimension(); ++a) square += along(a);
    return square;
  }

  const KdView& tree;
  double* scratch;
  Pack unrolled[D ? D : 1]{};
};

// Depth first, nearer child first. wanted(node, squares) says whether some lane must look inside.
template <class Search>
inline void descend(Search& search, int32_t node) {
  struct Pending {
    Pack squares;
    int32_t node;
  } stack[kMaxTreeDepth + 2];
  size_t size = 0;
  Pack squares = search.probes.to_box(node);
  while (true) {
    if (search.wanted(node, squares)) {
      const KdNode& here = search.probes.tree.nodes[node];
      if (const int32_t left = here.left) {
        stack[size] = {search.probes.to_box(left), left};
        stack[size + 1] = {search.probes.to_box(left + 1), left + 1};
        const size_t nearer = total(stack[size + 1].squares - stack[size].squares) < 0;
        squares = stack[size + nearer].squares;
        node = left + nearer;
        stack[size] = stack[size + 1 - nearer];
        ++size;
        continue;
      }
      search.scan(here);
    }
    if (size == 0) return;
    --size;
    squares = stack[size].squares;
    node = stack[size].node;
  }
}

// A key is a squared distance with the point's number in its lowest bits, so that a sorted list
// takes only minima and maxima to keep. The first entry is the query itself.
template <size_t D>
struct NeighbourSearch {
  Probes<D> probes;
  int64_t low_bits;
  Pack keys[kNeighbours + 1];

  bool wanted(int32_t, Pack squares) const { return any(squares < floor()); }
  Pack floor() const { return (Pack)((Bits)keys[kNeighbours] & ~low_bits); }

  void scan(const KdNode& leaf) {
    Pack sorted[kNeighbours + 1];
    for (size_t slot = 0; slot <= kNeighbours; ++slot) sorted[slot] = keys[slot];
    const int64_t first = leaf.first;
    Bits number{first, first, first, first};
    for (int32_t k = leaf.first; k < leaf.last; ++k, number += 1) {
      Pack key = (Pack)(((Bits)probes.to_point(k) & ~low_bits) | number);
      if (D != 2 && D != 3 && !any(key < sorted[kNeighbours])) continue;
      for (Pack& slot : sorted) {
        const Pack lower = smaller(slot, key);
        key = larger(slot, key);
        slot = lower;
      }
    }
    for (size_t slot = 0; slot <= kNeighbours; ++slot) keys[slot] = sorted[slot];
  }
};

template <size_t D>
__attribute__((flatten)) void neighbours_in(const KdView& tree, int32_t leaf, int32_t* neighbours,
                                            double* floors, double* scratch) {
  const int64_t low_bits = (int64_t{2} << (63 - __builtin_clzll(tree.count))) - 1;
  const int32_t last = tree.nodes[leaf].last;
  for (int32_t first = tree.nodes[leaf].first; first < last; first += kPack) {
    int32_t points[kPack];
    for (size_t lane = 0; lane < kPack; ++lane)
      points[lane] = smaller<int32_t>(first + lane, last - 1);
    NeighbourSearch<D> search{{tree, points, scratch}, low_bits, {}};
    for (Pack& key : search.keys)
      key = (Pack)((Bits)pack_of(kFar) | Bits{points[0], points[1], points[2], points[3]});
    search.scan(tree.nodes[leaf]);
    for (int32_t node = leaf; node != 0; node = tree.nodes[node].parent)
      descend(search, node % 2 ? node + 1 : node - 1);
    for (size_t lane = 0; lane < kPack; ++lane) {
      const int32_t point = points[lane];
      // Only underflow can put another point first; the list then proves nothing.
      const bool leads = (((Bits)search.keys[0])[lane] & low_bits) == point;
      floors[point] = leads ? search.floor()[lane] : 0;
      for (size_t slot = 0; slot < kNeighbours; ++slot)
        neighbours[point * kNeighbours + slot] = ((Bits)search.keys[slot + 1])[lane] & low_bits;
    }
  }
}

template <size_t D>
struct OutsideSearch {
  Probes<D> probes;
  Pack components, limits, best_ids, found;

  // Ids cut ties short: a far, tight clump is all at one distance after rounding.
  Bits beats(Pack squares, double id, double component) const {
    return ((squares < limits) | ((squares == limits) & (id < best_ids))) &
           (components != component);
  }

  bool wanted(int32_t node, Pack squares) const {
    return any(beats(squares, probes.tree.nodes[node].least_id, probes.tree.nodes[node].component));
  }

  void scan(const KdNode& leaf) {
    for (int32_t k = leaf.first; k < leaf.last; ++k) {
      const Pack squares = probes.to_point(k);
      const double component = probes.tree.components[k];
      if (!any((squares <= limits) & (components != component))) continue;
      const double id = probes.tree.ids[k];
      const Bits better = beats(squares, id, component);
      limits = better ? squares : limits;
      best_ids = better ? pack_of(id) : best_ids;
      found = better ? pack_of(k) : found;
    }
  }
};

template <size_t D>
__attribute__((flatten)) void nearest_outside_in(const KdView& tree, Query* queries,
                                                 double* scratch) {
  int32_t points[kPack];
  for (size_t lane = 0; lane < kPack; ++lane) points[lane] = queries[lane].point;
  OutsideSearch<D> search{{tree, points, scratch}, {}, {}, pack_of(kFar), pack_of(-1)};
  for (size_t lane = 0; lane < kPack; ++lane) {
    search.components[lane] = tree.components[points[lane]];
    search.limits[lane] = queries[lane].limit;
  }
  descend(search, 0);
  for (size_t lane = 0; lane < kPack; ++lane) {
    queries[lane].found = search.found[lane];
    queries[lane].limit = search.limits[lane];
  }
}

constexpr size_t kMaxUnrolled = 6;

void neighbours(const KdView& tree, int32_t leaf, int32_t* found, double* floors, double* scratch) {
  constexpr decltype(&neighbours) versions[kMaxUnrolled + 1] = {
      neighbours_in<0>, neighbours_in<0>, neighbours_in<2>, neighbours_in<3>,
      neighbours_in<4>, neighbours_in<5>, neighbours_in<6>};
  versions[tree.dimension <= kMaxUnrolled ? tree.dimension : 0](tree, leaf, found, floors, scratch);
}

void nearest_outside(const KdView& tree, Query* queries, double* scratch) {
  constexpr decltype(&nearest_outside) versions[kMaxUnrolled + 1] = {
      nearest_outside_in<0>, nearest_outside_in<0>, nearest_outside_in<2>, nearest_outside_in<3>,
      nearest_outside_in<4>, nearest_outside_in<5>, nearest_outside_in<6>};
  versions[tree.dimension <= kMaxUnrolled ? tree.dimension : 0](tree, queries, scratch);
}

template <size_t Blocks>
inline Pack relax_blocks(const PrimView& view, size_t first, const double* point, double id,
                         Pack least) {
  const size_t stride = view.dimension * kPack;
  Pack squares[Blocks]{};
  for (size_t a = 0; a < view.dimension; ++a)
    for (size_t b = 0; b < Blocks; ++b) {
      const Pack gap = load_pack(view.blocks + (first + b) * stride + a * kPack) - point[a];
      squares[b] += gap * gap;
    }
  for (size_t b = 0; b < Blocks; ++b) {
    const size_t slot = (first + b) * kPack;
    const Pack old = load_pack(view.squares + slot), parents = load_pack(view.parents + slot);
    const Bits better = (squares[b] < old) | ((squares[b] == old) & (id < parents));
    store_pack(view.parents + slot, better ? pack_of(id) : parents);
    store_pack(view.squares + slot, smaller(squares[b], old));
    least = smaller(least, smaller(squares[b], old));
  }
  return least;
}

double relax(const PrimView& shared, size_t first, size_t last, const double* point, double id) {
  const PrimView view = shared;
  Pack least = pack_of(kFar);
  for (; first + 4 <= last; first += 4) least = relax_blocks<4>(view, first, point, id, least);
  for (; first < last; ++first) least = relax_blocks<1>(view, first, point, id, least);
  return smaller(smaller(least[0], least[1]), smaller(least[2], least[3]));
}

size_t find(const double* squares, size_t n_blocks, double square, int32_t* slots) {
  size_t count = 0;
  for (size_t first = 0; first < n_blocks * kPack; first += kPack) {
    if (__builtin_expect(!any(load_pack(squares + first) == square), true)) continue;
    for (size_t slot = first; slot < first + kPack; ++slot) {
      slots[count] = slot;
      count += squares[slot] == square;
    }
  }
  return count;
}

constexpr SearchKernels kKernels{neighbours, nearest_outside, relax, find};

}  // namespace

template <>
const SearchKernels& kernels_for<SearchKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
