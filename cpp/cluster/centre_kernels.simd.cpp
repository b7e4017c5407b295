#include "cluster/centre_kernels.hpp"

#include "support/vector.hpp"

namespace rca {
namespace {

using Reals = Vector<double>;
constexpr size_t kL = kLanes<double>, kDepth = 4, kTile = kDepth * kL;
static_assert(kTile <= kMaxTile);

// Lays a tile of points out axis by axis, and returns their number. The last fills a short tile.
inline size_t transpose_tile(const CentreQuery& query, size_t first) {
  const size_t p = query.dimension, count = smaller(kTile, query.n_points - first);
  double* const scratch = query.scratch;
  for (size_t part = 0; part < kDepth; ++part) {
    const double* rows[kL];
    for (size_t lane = 0; lane < kL; ++lane) {
      const size_t i = first + smaller(part * kL + lane, count - 1);
      rows[lane] = query.points + (query.chosen ? query.chosen[i] : i) * p;
      if (!query.chosen || i + kTile >= query.n_points) continue;
      const double* const later = query.points + query.chosen[i + kTile] * p;
      __builtin_prefetch(later);
      __builtin_prefetch(later + p - 1);
    }
    for (size_t a = 0; a < p; ++a) {
      Reals values{};
      for (size_t lane = 0; lane < kL; ++lane) values[lane] = rows[lane][a];
      store(scratch + a * kTile + part * kL, values);
    }
  }
  return count;
}

inline void tile_squares(const CentreQuery& query, size_t centre, Reals (&sums)[kDepth]) {
  for (Reals& sum : sums) sum = Reals{};
  for (size_t a = 0; a < query.dimension; ++a) {
    const Reals coordinate = broadcast(query.centres[centre * query.dimension + a]);
    for (size_t part = 0; part < kDepth; ++part) {
      const Reals gap = load(query.scratch + a * kTile + part * kL) - coordinate;
      sums[part] += gap * gap;
    }
  }
}

void nearest(const CentreQuery& shared, int32_t* labels, double* margins) {
  const CentreQuery query = shared;
  for (size_t first = 0; first < query.n_points; first += kTile) {
    const size_t count = transpose_tile(query, first);
    Reals least[kDepth], second[kDepth], chosen[kDepth] = {}, sums[kDepth];
    for (Reals& square : second) square = broadcast(__builtin_inf());
    tile_squares(query, 0, least);
    for (size_t centre = 1; centre < query.n_centres; ++centre) {
      tile_squares(query, centre, sums);
      const Reals number = broadcast<double>(static_cast<int32_t>(centre));
      for (size_t part = 0; part < kDepth; ++part) {
        chosen[part] = sums[part] < least[part] ? number : chosen[part];
        second[part] = smaller(larger(sums[part], least[part]), second[part]);
        least[part] = smaller(sums[part], least[part]);
      }
    }
    double numbers[kTile], gaps[kTile];
    for (size_t part = 0; part < kDepth; ++part) {
      store(numbers + part * kL, chosen[part]);
      store(gaps + part * kL, roots(second[part]) * (1 - kRounding) - roots(least[part]));
    }
    for (size_t i = 0; i < count; ++i) {
      labels[first + i] = static_cast<int32_t>(numbers[i]);
      margins[first + i] = gaps[i];
    }
  }
}

void squares(const CentreQuery& shared, double* out) {
  const CentreQuery query = shared;
  for (size_t first = 0; first < query.n_points; first += kTile) {
    const size_t count = transpose_tile(query, first);
    for (size_t centre = 0; centre < query.n_centres; ++centre) {
      Reals sums[kDepth];
      tile_squares(query, centre, sums);
      double* const to = out + centre * query.n_points + first;
      if (count == kTile)
        __builtin_memcpy(to, sums, sizeof sums);
      else
        __builtin_memcpy(to, sums, count * sizeof(double));
    }
  }
}

constexpr CentreKernels kKernels{nearest, squares};

}  // namespace

template <>
const CentreKernels& kernels_for<CentreKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
