#include "cluster/distance_kernels.hpp"

#include "support/vector.hpp"

namespace rca {
namespace {

using Reals = Vector<double>;
constexpr size_t kL = kLanes<double>, kDepth = 4, kTile = kDepth * kL, kSums = 16;
static_assert(kTile <= kAxisSlack);

// Sums term(gap) over the axes, `Step` at a time, and writes finish(sum, first object).
template <size_t Step, class Term, class Finish>
inline void write_row(Axes points, size_t i, size_t first, size_t count, double* out, Term term,
                      Finish finish) {
  for (size_t done = 0; done < count; done += kTile) {
    Reals sums[kDepth] = {};
    const double* axis = points.values;
    for (size_t a = 0; a < points.dimension / Step; ++a, axis += Step * points.stride)
      for (size_t part = 0; part < kDepth; ++part) {
        const size_t other = first + done + part * kL;
        Reals gap = load(axis + other) - axis[i];
        if (Step == 2) gap += load(axis + points.stride + other) - axis[points.stride + i];
        sums[part] += term(gap);
      }
    double spare[kTile];
    double* const to = count - done >= kTile ? out + done : spare;
    for (size_t part = 0; part < kDepth; ++part)
      store(to + part * kL, finish(sums[part], first + done + part * kL));
    if (to == spare) __builtin_memcpy(out + done, spare, (count - done) * sizeof(double));
  }
}

constexpr auto squared = [](Reals gap) { return gap * gap; };
constexpr auto unchanged = [](Reals sum, size_t) { return sum; };

void euclidean(Axes points, size_t i, size_t first, size_t count, double* out) {
  write_row<1>(points, i, first, count, out, squared, [](Reals sum, size_t) { return roots(sum); });
}

void manhattan(Axes points, size_t i, size_t first, size_t count, double* out) {
  const auto absolute = [](Reals gap) { return (Reals)((Vector<int64_t>)gap & INT64_MAX); };
  write_row<1>(points, i, first, count, out, absolute, unchanged);
}

void centroids(Axes points, size_t i, size_t first, size_t count, double* out) {
  write_row<2>(points, i, first, count, out, squared, unchanged);
}

void ward(Axes points, size_t i, size_t first, size_t count, double* out) {
  const double* const sizes = points.values + (points.dimension - 1) * points.stride;
  write_row<2>(points, i, first, count, out, squared, [&](Reals sum, size_t other) {
    return sum * (2 * sizes[i] * load(sizes + other) / (sizes[i] + load(sizes + other)));
  });
}

// term(read) is a term of a vector or of one value, whichever read(array) gives.
template <class Term>
inline double add_up(size_t count, Term term) {
  Vector<double> vectors[kSums / kL] = {};
  size_t i = 0;
  for (; i + kSums <= count; i += kSums)
    for (size_t part = 0; part < kSums / kL; ++part)
      vectors[part] += term([&](const double* array) { return load(array + i + part * kL); });
  for (size_t half = kSums / kL / 2; half > 0; half /= 2)
    for (size_t part = 0; part < half; ++part) vectors[part] += vectors[part + half];
  for (size_t half = kL / 2; half > 0; half /= 2)
    for (size_t lane = 0; lane < half; ++lane) vectors[0][lane] += vectors[0][lane + half];
  double sum = vectors[0][0];
  for (; i < count; ++i) sum += term([&](const double* array) { return array[i]; });
  return sum;
}

double sum(const double* distances, size_t count) {
  return add_up(count, [&](auto read) { return read(distances); });
}

double sum_and_add(const double* __restrict values, size_t count, double* __restrict totals) {
  for (size_t i = 0; i < count; ++i) totals[i] += values[i];
  return sum(values, count);
}

double gain(const double* distances, const double* nearest, size_t count) {
  return add_up(count,
                [&](auto read) { return read(nearest) - smaller(read(distances), read(nearest)); });
}

double weighted_sum(const double* distances, const double* weights, size_t count) {
  return add_up(count, [&](auto read) { return read(distances) * read(weights); });
}

double weighted_gain(const double* distances, const double* nearest, const double* weights,
                     size_t count) {
  return add_up(count, [&](auto read) {
    return (read(nearest) - smaller(read(distances), read(nearest))) * read(weights);
  });
}

template <class T, class Weigh>
inline void add_swap(T distance, T nearest, T second, Weigh weigh, T& gain, T& loss) {
  gain += weigh(nearest - smaller(distance, nearest));
  loss += weigh(larger(smaller(distance, second), nearest) - nearest);
}

template <class Weigh>
inline void add_all_swaps(const double* distances, size_t count, double nearest, double second,
                          Weigh weigh, double* gains, double* losses) {
  size_t i = 0;
  for (; i + kL <= count; i += kL) {
    Vector<double> gained = load(gains + i), lost = load(losses + i);
    add_swap(load(distances + i), broadcast(nearest), broadcast(second), weigh, gained, lost);
    store(gains + i, gained);
    store(losses + i, lost);
  }
  for (; i < count; ++i) add_swap(distances[i], nearest, second, weigh, gains[i], losses[i]);
}

void add_swaps(const double* distances, size_t count, double nearest, double second, double* gains,
               double* losses) {
  const auto weigh = [](auto part) { return part; };
  add_all_swaps(distances, count, nearest, second, weigh, gains, losses);
}

void add_weighted_swaps(const double* distances, size_t count, double nearest, double second,
                        double weight, double* gains, double* losses) {
  const auto weigh = [weight](auto part) { return part * weight; };
  add_all_swaps(distances, count, nearest, second, weigh, gains, losses);
}

size_t least(const double* values, size_t count) {
  constexpr size_t kRun = 128;
  size_t from = 0, i = 0;
  double best = values[0];
  for (; i + kRun <= count; i += kRun) {
    Reals lows[kDepth];
    for (size_t part = 0; part < kDepth; ++part) lows[part] = broadcast(best);
    for (size_t tile = i; tile < i + kRun; tile += kTile)
      for (size_t part = 0; part < kDepth; ++part)
        lows[part] = smaller(load(values + tile + part * kL), lows[part]);
    const Reals low = smaller(smaller(lows[0], lows[1]), smaller(lows[2], lows[3]));
    for (size_t lane = 0; lane < kL; ++lane)
      if (low[lane] < best) {
        best = low[lane];
        from = i;
      }
  }
  for (; i < count; ++i)
    if (values[i] < best) {
      best = values[i];
      from = i;
    }
  while (values[from] > best) ++from;
  return from;
}

constexpr DistanceKernels kKernels{
    euclidean,    manhattan,     centroids,          ward, sum, sum_and_add, gain, add_swaps,
    weighted_sum, weighted_gain, add_weighted_swaps, least};

}  // namespace

template <>
const DistanceKernels& kernels_for<DistanceKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
