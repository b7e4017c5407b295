#include "enumerate/signs/branch_kernels.hpp"

#include "enumerate/lanes/norm_lanes.hpp"

namespace rca {
namespace {

constexpr size_t kValuesPerPoll = size_t{1} << 22;

// Writes sum = parent + step, and returns the norms of sum ± row.
template <class Lane>
inline Totals expand(const Lane* parent, const Lane* step, const Lane* row, size_t length,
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
      const Totals norms = expand(parents + node / 2 * stride, next - (2 - node % 2) * stride, next,
                                  length, sums + slot * stride);
      // Each child is written, and kept by counting it: a jump here would be unpredictable.
      level.children[n_children] = 2 * slot;
      n_children += norms.first > needed;
      level.children[n_children] = 2 * slot + 1;
      n_children += norms.second > needed;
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
