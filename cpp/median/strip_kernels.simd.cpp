#include "median/strip_kernels.hpp"

#include "support/pack.hpp"

namespace rca {
namespace {

// Memory is quickest when a few rows stream in side by side, in long runs.
constexpr size_t kStreams = 5, kBlockBytes = 410'000, kLeastBlock = 256, kLargestBlock = 2048;
constexpr size_t kLineBytes = 64, kRun = 16;

// The probe is placed in the `width` columns from `start`, and measured in as many before them.
template <class T>
struct Block {
  const Strip<T>& strip;
  const double* shares;
  double *y, *squares;
  size_t start, width;
};

template <class T, bool Places, bool Measures, size_t Rows = kStreams>
void visit_rows(const Block<T>& block, size_t first) {
  const Strip<T>& strip = block.strip;
  if constexpr (Rows > 1)
    if (first + Rows > strip.count) return visit_rows<T, Places, Measures, Rows - 1>(block, first);
  const size_t step = strip.row_step, width = block.width;
  const T* const rows = strip.points + first * step + block.start;
  const T* const next =
      first + Rows < strip.count ? rows + Rows * step : strip.points + block.start + width;
  double* const y = block.y + block.start;
  Pack shares[Rows], squares[Rows]{};
  for (size_t i = 0; i < Rows; ++i) shares[i] = pack_of(block.shares[first + i]);
  for (size_t run = 0; run < width; run += kRun) {
    if constexpr (Places)
      for (size_t i = 0; i < kStreams; ++i)
        for (size_t a = 0; a < kRun; a += kLineBytes / sizeof(T))
          __builtin_prefetch(next + i * step + run + a);
    for (size_t a = run; a < run + kRun; a += kPack) {
      if constexpr (Measures) {
        const Pack probe = load_pack(y - width + a);
        for (size_t i = 0; i < Rows; ++i) {
          const Pack ray = load_pack(rows - width + i * step + a) - probe;
          squares[i] += ray * ray;
        }
      }
      if constexpr (Places) {
        Pack sum = load_pack(y + a);
        for (size_t i = 0; i < Rows; ++i) sum += shares[i] * load_pack(rows + i * step + a);
        store_pack(y + a, sum);
      }
    }
  }
  for (size_t i = 0; i < Rows; ++i) block.squares[first + i] += total(squares[i]);
}

// Returns the squared length of what it placed, and moves on to the next block.
template <class T, bool Places, bool Measures>
double visit_block(Block<T>& block) {
  double* const y = block.y + block.start;
  if (Places) __builtin_memset(y, 0, block.width * sizeof(double));
  for (size_t first = 0; first < block.strip.count; first += kStreams)
    visit_rows<T, Places, Measures>(block, first);
  if (!Places) return 0;
  Pack lengths{};
  for (size_t a = 0; a < block.width; a += kPack) lengths += load_pack(y + a) * load_pack(y + a);
  block.start += block.width;
  return total(lengths);
}

template <class T>
double visit(const Strip<T>& strip, const double* shares, double* y, double* squares) {
  const size_t widest =
      smaller(larger(kBlockBytes / sizeof(T) / strip.count, kLeastBlock), kLargestBlock);
  Block<T> block{strip, shares, y, squares, 0, 0};
  double length = 0;
  while (block.start + kRun <= strip.width) {
    block.width = smaller(widest, strip.width - block.start) / kRun * kRun;
    length += visit_block<T, true, false>(block);
    while (block.start + block.width <= strip.width) length += visit_block<T, true, true>(block);
    visit_block<T, false, true>(block);
  }
  for (size_t a = block.start; a < strip.width; ++a) {
    const T* const column = strip.points + a;
    y[a] = 0;
    for (size_t i = 0; i < strip.count; ++i) y[a] += shares[i] * column[i * strip.row_step];
    for (size_t i = 0; i < strip.count; ++i) {
      const double ray = column[i * strip.row_step] - y[a];
      squares[i] += ray * ray;
    }
    length += y[a] * y[a];
  }
  return length;
}

template <class T>
constexpr StripKernels<T> kKernels{visit<T>};

}  // namespace

template <>
const StripKernels<double>& kernels_for<StripKernels<double>, kTarget>() {
  return kKernels<double>;
}

template <>
const StripKernels<float>& kernels_for<StripKernels<float>, kTarget>() {
  return kKernels<float>;
}

}  // namespace rca
