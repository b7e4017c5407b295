#include "enumerate/branch_kernels.hpp"

#include "support/vector.hpp"

namespace rca {
namespace {

constexpr size_t kValuesPerPoll = size_t{1} << 22;

template <class V>
inline V magnitude(V v) {
  return v < 0 ? -v : v;
}

inline Vector<int32_t> widened(Vector<int16_t> sizes) {
#if defined(__AVX512BW__) && ROBUSTCA_VECTOR_BYTES == 64
  return (Vector<int32_t>)_mm512_madd_epi16((__m512i)sizes, _mm512_set1_epi16(1));
#elif defined(__AVX2__) && ROBUSTCA_VECTOR_BYTES == 32
  return (Vector<int32_t>)_mm256_madd_epi16((__m256i)sizes, _mm256_set1_epi16(1));
#elif defined(__SSE2__) && ROBUSTCA_VECTOR_BYTES == 16
  return (Vector<int32_t>)_mm_madd_epi16((__m128i)sizes, _mm_set1_epi16(1));
#else
  return ((Vector<int32_t>)sizes & 0xffff) + ((Vector<int32_t>)sizes >> 16);
#endif
}

inline Vector<int32_t> widened(Vector<int32_t> sizes) { return sizes; }
inline Vector<int64_t> widened(Vector<int64_t> sizes) { return sizes; }

struct Norms {
  int64_t plus, minus;
};

inline Norms totals(Vector<int64_t> plus, Vector<int64_t> minus) {
  Norms norms{0, 0};
  for (size_t lane = 0; lane < kLanes<int64_t>; ++lane) {
    norms.plus += plus[lane];
    norms.minus += minus[lane];
  }
  return norms;
}

// Both norms are below 2^31, so they can share one horizontal sum.
inline Norms totals(Vector<int32_t> plus, Vector<int32_t> minus) {
  const auto low = (Vector<uint64_t>)plus, high = (Vector<uint64_t>)minus;
  const auto both = (low + (low << 32)) >> 32 | ((high + (high << 32)) & ~uint64_t{UINT32_MAX});
  uint64_t sum = 0;
  for (size_t lane = 0; lane < kLanes<uint64_t>; ++lane) sum += both[lane];
  return {static_cast<int64_t>(sum & UINT32_MAX), static_cast<int64_t>(sum >> 32)};
}

// Writes sum = parent + step, and returns the norms of sum ± row.
template <class Lane>
inline Norms expand(const Lane* parent, const Lane* step, const Lane* row, size_t length,
                    Lane* sum) {
  decltype(widened(Vector<Lane>{})) plus{}, minus{};
  for (size_t j = 0; j < length; j += kLanes<Lane>) {
    const Vector<Lane> here = load(parent + j) + load(step + j), next = load(row + j);
    store(sum + j, here);
    plus += widened(magnitude(here + next));
    minus += widened(magnitude(here - next));
  }
  return totals(plus, minus);
}

template <class Lane>
void arrive(BranchSearch<Lane>& search, uint8_t node) {
  for (size_t row = search.last; row-- > search.first; node = search.levels[row].nodes[node / 2])
    search.signs[row] = node % 2 ? -1 : 1;
  search.arrive(search);
}

// `nodes` have signs for the rows before `row`.
template <class Lane>
void visit(BranchSearch<Lane>& search, size_t row, const uint8_t* nodes, size_t count,
           size_t& unpolled) {
  if (row == search.last) {
    for (size_t k = 0; k < count; ++k) arrive(search, nodes[k]);
    return;
  }
  const size_t length = search.length, stride = search.stride, batch = search.batch;
  Lane* const sums = search.sums + row * batch * stride;
  const Lane *const parents = sums - batch * stride, *const next = search.rows + 2 * row * stride;
  BranchLevel& level = search.levels[row];
  for (size_t size; count > 0; nodes += size, count -= size) {
    // Even batches are fuller on average than a full one and a remainder.
    size = count > batch ? (count + 1) / 2 : count;
    const int64_t needed = search.threshold - search.optima[row + 1];
    size_t n_children = 0;
    for (size_t slot = 0; slot < size; ++slot) {
      const size_t node = nodes[slot];
      level.nodes[slot] = node;
      const Norms norms = expand(parents + node / 2 * stride, next - (2 - node % 2) * stride, next,
                                 length, sums + slot * stride);
      level.children[n_children] = 2 * slot;
      n_children += norms.plus > needed;
      level.children[n_children] = 2 * slot + 1;
      n_children += norms.minus > needed;
    }
    search.n_nodes += 2 * size;
    unpolled += size * stride;
    if (unpolled > kValuesPerPoll) {
      search.poll(search);
      unpolled = 0;
    }
    if (n_children) visit(search, row + 1, level.children, n_children, unpolled);
  }
}

template <class Lane>
void run(BranchSearch<Lane>& search) {
  const uint8_t both[] = {0, 1};
  size_t unpolled = 0;
  visit(search, search.first + 1, both, 2, unpolled);
}

constexpr BranchKernels kKernels{run<int16_t>, run<int32_t>, run<int64_t>};

}  // namespace

template <>
const BranchKernels& kernels_for<BranchKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
