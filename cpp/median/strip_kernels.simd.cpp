#include "median/strip_kernels.hpp"

#include "support/pack.hpp"

namespace rca {
namespace {

// Packs side by side, which hides the latency of their sums.
constexpr size_t kAbreast = 8, kRun = kAbreast * kPack, kLineBytes = 64;

// Asks for the next strip row by row, at an even pace. Memory is quickest in long runs.
template <class T>
class Fetcher {
 public:
  explicit Fetcher(const Strip<T>& strip)
      : row_(strip.points + strip.width), row_step_(strip.row_step), width_(strip.width) {}

  // Each of the two loops calls this once for a run.
  void fetch_half_a_run() {
    for (size_t a = 0; a < kRun / 2; a += kLineBytes / sizeof(T))
      __builtin_prefetch(row_ + column_ + a, 0, 2);
    column_ += kRun / 2;
    if (column_ < width_) return;
    column_ = 0;
    row_ += row_step_;
  }

 private:
  const T* row_;
  const size_t row_step_, width_;
  size_t column_ = 0;
};

template <class T>
double visit(const Strip<T>& strip, const double* shares, double* y, double* squares) {
  const size_t whole = strip.width / kRun * kRun;
  Fetcher<T> next(strip);
  Pack lengths{};
  for (size_t a = 0; a < whole; a += kRun) {
    Pack sums[kAbreast]{};
    for (size_t i = 0; i < strip.count; ++i) {
      const T* const run = strip.points + i * strip.row_step + a;
      next.fetch_half_a_run();
      for (size_t k = 0; k < kAbreast; ++k) sums[k] += shares[i] * load_pack(run + k * kPack);
    }
    for (size_t k = 0; k < kAbreast; ++k) {
      store_pack(y + a + k * kPack, sums[k]);
      lengths += sums[k] * sums[k];
    }
  }
  double length = total(lengths);
  for (size_t a = whole; a < strip.width; ++a) {
    y[a] = 0;
    for (size_t i = 0; i < strip.count; ++i)
      y[a] += shares[i] * strip.points[i * strip.row_step + a];
    length += y[a] * y[a];
  }
  for (size_t i = 0; i < strip.count; ++i) {
    const T* const row = strip.points + i * strip.row_step;
    Pack sums[kPack]{};
    for (size_t a = 0; a < whole; a += kRun) {
      next.fetch_half_a_run();
      for (size_t k = 0; k < kAbreast; ++k) {
        const Pack ray = load_pack(row + a + k * kPack) - load_pack(y + a + k * kPack);
        sums[k % kPack] += ray * ray;
      }
    }
    double sum = total((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (size_t a = whole; a < strip.width; ++a) sum += (row[a] - y[a]) * (row[a] - y[a]);
    squares[i] += sum;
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
