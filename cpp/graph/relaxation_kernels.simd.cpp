#include "graph/relaxation_kernels.hpp"

#include "support/vector.hpp"

namespace rca {
namespace {

using Floats = Vector<float>;
using Keys = Vector<int32_t>;

constexpr size_t kStep = kLanes<float>, kPerBlock = kItemBlock / kStep;

template <size_t kVectors>
inline void multiply_tile(const Product& p, size_t first, size_t column) {
  Floats sums[kProductRows][kVectors] = {};
  const float *left = p.left + first * p.row_stride, *right = p.right + column;
  for (size_t q = 0; q < p.inner; ++q, left += p.inner_stride, right += p.columns)
    for (size_t r = 0; r < kProductRows; ++r)
      for (size_t v = 0; v < kVectors; ++v)
        sums[r][v] += left[r * p.row_stride] * load(right + v * kStep);
  for (size_t r = 0; r < kProductRows; ++r)
    for (size_t v = 0; v < kVectors; ++v)
      store(p.out + (first + r) * p.columns + column + v * kStep, sums[r][v]);
}

// A strip of `right` stays in the cache while the rows of `left` go by.
void multiply(const Product& shared) {
  const Product p = shared;
  for (size_t column = 0; column < p.columns; column += 2 * kStep)
    for (size_t first = p.is_lower ? column : 0; first < p.rows; first += kProductRows) {
      const size_t end = p.is_lower ? first + kProductRows : p.used_columns;
      if (column + kStep < end)
        multiply_tile<2>(p, first, column);
      else if (column < end)
        multiply_tile<1>(p, first, column);
    }
}

void copy_lower(const float* from, float* to, size_t n_rows, size_t width) {
  for (size_t i = 0; i < n_rows; ++i)
    for (size_t k = 0; k <= i; k += kItemBlock)
      for (size_t v = 0; v < kPerBlock; ++v)
        store(to + i * width + k + v * kStep, load(from + i * width + k + v * kStep));
}

void mirror(float* matrix, size_t n_rows, size_t width) {
  typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));
  const auto at = [=](size_t i, size_t k) {
    return reinterpret_cast<Four*>(matrix + i * width + k);
  };
  for (size_t i = 0; i < n_rows; i += 4) {
    for (size_t k = 0; k < i; k += 4) {
      const Four a = *at(i, k), b = *at(i + 1, k), c = *at(i + 2, k), d = *at(i + 3, k);
      const Four ab_low{a[0], b[0], a[1], b[1]}, ab_high{a[2], b[2], a[3], b[3]};
      const Four cd_low{c[0], d[0], c[1], d[1]}, cd_high{c[2], d[2], c[3], d[3]};
      *at(k, i) = Four{ab_low[0], ab_low[1], cd_low[0], cd_low[1]};
      *at(k + 1, i) = Four{ab_low[2], ab_low[3], cd_low[2], cd_low[3]};
      *at(k + 2, i) = Four{ab_high[0], ab_high[1], cd_high[0], cd_high[1]};
      *at(k + 3, i) = Four{ab_high[2], ab_high[3], cd_high[2], cd_high[3]};
    }
    for (size_t row = i + 1; row < i + 4; ++row)
      for (size_t k = i; k < row; ++k) matrix[k * width + row] = matrix[row * width + k];
  }
}

// The sum of term(place) over the vectors of an array. Two blocks go at a time, to hide latency.
template <class Term>
inline float sum_of(size_t length, Term term) {
  Floats sums[2 * kPerBlock] = {};
  size_t k = 0;
  for (; k + kItemBlock < length; k += 2 * kItemBlock)
    for (size_t v = 0; v < 2 * kPerBlock; ++v) sums[v] += term(k + v * kStep);
  if (k < length)
    for (size_t v = 0; v < kPerBlock; ++v) sums[v] += term(k + v * kStep);
  float total = 0;
  for (size_t v = 0; v < kPerBlock; ++v) {
    const Floats both = sums[v] + sums[v + kPerBlock];
    for (size_t lane = 0; lane < kStep; ++lane) total += both[lane];
  }
  return total;
}

float dot(const float* a, const float* b, size_t length) {
  return sum_of(length, [=](size_t k) { return load(a + k) * load(b + k); });
}

float add_and_dot(const float* from, float factor, const float* added, const float* other,
                  float* out, size_t length) {
  return sum_of(length, [=](size_t k) {
    const Floats sum = load(from + k) + factor * load(added + k);
    store(out + k, sum);
    return sum * load(other + k);
  });
}

void subtract(const float* a, const float* b, float* out, size_t length) {
  for (size_t k = 0; k < length; k += kStep) store(out + k, load(a + k) - load(b + k));
}

void add_multiple(float* sums, float factor, const float* added, size_t length) {
  for (size_t k = 0; k < length; k += kStep)
    store(sums + k, load(sums + k) + factor * load(added + k));
}

float weigh_and_dot(const float* values, float factor, const float* weights, const float* other,
                    float* out, size_t length) {
  return sum_of(length, [=](size_t k) {
    const Floats weighed = factor * load(values + k) * load(weights + k);
    store(out + k, weighed);
    return weighed * load(other + k);
  });
}

void invert_sum(const float* terms, float factor, const float* added, float* out, size_t length) {
  for (size_t k = 0; k < length; k += kStep)
    store(out + k, 1 / (load(terms + k) + factor * load(added + k)));
}

void move(const float* vectors, float factor, const float* step, float* out, VectorShape shape) {
  const size_t length = shape.rank * shape.width;
  for (size_t i = 0; i < shape.width; i += kItemBlock) {
    Floats sizes[kPerBlock] = {};
    for (size_t row = i; row < length; row += shape.width)
      for (size_t v = 0; v < kPerBlock; ++v) {
        const size_t k = row + v * kStep;
        const Floats moved = load(vectors + k) + factor * load(step + k);
        store(out + k, moved);
        sizes[v] += moved * moved;
      }
    for (Floats& size : sizes)
      for (size_t lane = 0; lane < kStep; ++lane)
        size[lane] = 1 / __builtin_sqrtf(size[lane] + 1e-20f);
    for (size_t row = i; row < length; row += shape.width)
      for (size_t v = 0; v < kPerBlock; ++v)
        store(out + row + v * kStep, load(out + row + v * kStep) * sizes[v]);
  }
}

void make_tangent(const float* vectors, float* gradient, float* along, VectorShape shape) {
  const size_t length = shape.rank * shape.width;
  for (size_t i = 0; i < shape.width; i += kItemBlock) {
    Floats sums[kPerBlock] = {};
    for (size_t row = i; row < length; row += shape.width)
      for (size_t v = 0; v < kPerBlock; ++v)
        sums[v] += load(vectors + row + v * kStep) * load(gradient + row + v * kStep);
    for (size_t v = 0; v < kPerBlock; ++v) store(along + i + v * kStep, sums[v]);
    for (size_t row = i; row < length; row += shape.width)
      for (size_t v = 0; v < kPerBlock; ++v) {
        const size_t k = row + v * kStep;
        store(gradient + k, load(gradient + k) - sums[v] * load(vectors + k));
      }
  }
}

ResponseSums respond(const float* multipliers, float* slacks, size_t count, float penalty) {
  const float half_inverse = 0.5f / penalty;
  const auto add = [=](auto old, auto slack, auto& total, auto& cost) {
    const auto response = larger(old - penalty * slack, decltype(old){});
    total += response;
    cost += response * slack + (response - old) * (response + old) * half_inverse;
    return response;
  };
  Floats totals[kPerBlock] = {}, costs[kPerBlock] = {};
  size_t k = 0;
  for (; k + kItemBlock <= count; k += kItemBlock)
    for (size_t v = 0; v < kPerBlock; ++v) {
      float* const place = slacks + k + v * kStep;
      store(place, add(load(multipliers + k + v * kStep), load(place), totals[v], costs[v]));
    }
  ResponseSums sums{0, 0};
  for (; k < count; ++k) slacks[k] = add(multipliers[k], slacks[k], sums.total, sums.cost);
  for (size_t v = 0; v < kPerBlock; ++v)
    for (size_t lane = 0; lane < kStep; ++lane) {
      sums.total += totals[v][lane];
      sums.cost += costs[v][lane];
    }
  return sums;
}

inline Floats sizes_of(Floats values) { return (Floats)((Keys)values & INT32_MAX); }
inline Keys keys_of(Floats values, Keys tags) {
  return ((Keys)values & (INT32_MAX - kItemMask)) | tags;
}

void worst_triangles(const float* gram, size_t i, size_t width, int32_t* keys) {
  const float* const row = gram + i * width;
  for (size_t block = 0; block < i; block += kItemBlock) {
    const size_t end = smaller(block + kItemBlock, i);
    for (size_t k = block; k < end; k += kStep) {
      const Floats x = load(row + k);
      Keys worst = {}, tags = {};
      for (size_t l = 0; l < end; ++l, tags += 1) {
        const Floats z = load(gram + l * width + k);
        const Floats excess = larger(sizes_of(row[l] + z) - x, sizes_of(row[l] - z) + x);
        worst = larger(worst, keys_of(excess, tags));
      }
      store(keys + k, worst);
    }
  }
}

int32_t largest_sum(const float* sums, float factor, const float* row, const int32_t* tags,
                    size_t width) {
  Keys best = broadcast<int32_t>(INT32_MIN);
  for (size_t k = 0; k < width; k += kStep)
    best = larger(best, keys_of(load(sums + k) + factor * load(row + k), load(tags + k)));
  int32_t lanes[kStep], largest = INT32_MIN;
  store(lanes, best);
  for (const int32_t key : lanes) largest = larger(largest, key);
  return largest;
}

constexpr RelaxationKernels kKernels{
    multiply,      copy_lower, mirror, dot,          add_and_dot, subtract,        add_multiple,
    weigh_and_dot, invert_sum, move,   make_tangent, respond,     worst_triangles, largest_sum};

}  // namespace

template <>
const RelaxationKernels& kernels_for<RelaxationKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
