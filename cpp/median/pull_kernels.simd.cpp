#include "median/pull_kernels.hpp"

#include "support/pack.hpp"

namespace rca {
namespace {

// A point that coincides with the probe adds nothing to the force, and a huge but finite amount to
// the stiffness.
constexpr double kLeastSquare = 0x1p-1000;

// The sums that do not depend on the dimension, one point to a lane.
struct Lanes {
  Pack cost{}, stiffness{}, anchor_weight{}, strongest{}, strongest_index{}, index{0, 1, 2, 3};
  Pack inverse{}, c{};  // Of the latest points.

  // `apart` is zero for a point on the anchor.
  void add(Pack weight, Pack square, Pack apart) {
    const Pack free_weight = apart == 0 ? Pack{} : weight;
    const Pack distance = root(larger(square, pack_of(kLeastSquare)));
    inverse = 1 / distance;
    c = free_weight * inverse;
    anchor_weight += weight - free_weight;
    cost += free_weight * distance;
    stiffness += c;
    strongest_index = c > strongest ? index : strongest_index;
    strongest = larger(c, strongest);
    index += kPack;
  }

  Pull finish() const {
    size_t best = 0;
    for (size_t lane = 1; lane < kPack; ++lane)
      best = strongest[lane] > strongest[best] ? lane : best;
    return {total(cost), total(stiffness), total(anchor_weight), strongest[best],
            static_cast<size_t>(strongest_index[best])};
  }
};

// Calls visit(rows, weights) for each four points; the last four are filled up at weight zero.
template <class T, class Visit>
inline void for_each_pack(const Cloud<T>& cloud, size_t dimension, Visit visit) {
  const size_t count = cloud.count;
  const T* row = cloud.points;
  const Pack scale = pack_of(cloud.weight_scale);
  size_t i = 0;
  for (; i + kPack <= count; i += kPack, row += kPack * dimension) {
    const T* rows[] = {row, row + dimension, row + 2 * dimension, row + 3 * dimension};
    visit(rows, cloud.weights ? load_pack(cloud.weights + i) * scale : scale);
  }
  if (i == count) return;
  const T* rows[] = {row, row, row, row};
  Pack weight{};
  for (size_t lane = 0; i + lane < count; ++lane) {
    rows[lane] += lane * dimension;
    weight[lane] = cloud.weights ? cloud.weights[i + lane] : 1;
  }
  visit(rows, weight * scale);
}

template <size_t D, class T>
__attribute__((flatten)) Pull pull_narrow(const Cloud<T>& cloud, const Probe& probe, double* force,
                                          double* bend) {
  Lanes lanes;
  Pack forces[D]{}, bends[D][D]{};
  for_each_pack(cloud, D, [&](const T* const* rows, Pack weight) {
    Pack towards[D], square{}, apart{};
    for (size_t a = 0; a < D; ++a) {
      const Pack from_anchor =
          Pack{rows[0][a], rows[1][a], rows[2][a], rows[3][a]} * cloud.scale - probe.anchor[a];
      towards[a] = probe.offset[a] - from_anchor;
      apart += from_anchor * from_anchor;
      square += towards[a] * towards[a];
    }
    lanes.add(weight, square, apart);
    for (size_t a = 0; a < D; ++a) {
      forces[a] += lanes.c * towards[a];
      towards[a] *= lanes.inverse;
      for (size_t b = 0; b <= a; ++b) bends[a][b] += lanes.c * towards[a] * towards[b];
    }
  });
  for (size_t a = 0; a < D; ++a) {
    force[a] = total(forces[a]);
    for (size_t b = 0; b <= a; ++b) {
      const double sum = total(bends[a][b]);
      bend[a * D + b] = sum;
      bend[b * D + a] = sum;
    }
  }
  return lanes.finish();
}

inline Pack totals(const Pack (&packs)[kPack]) {
  return Pack{total(packs[0]), total(packs[1]), total(packs[2]), total(packs[3])};
}

// Zero for a point on the anchor.
template <class T>
double square_from_anchor(const T* row, const Cloud<T>& cloud, const double* anchor) {
  double square = 0;
  for (size_t a = 0; a < cloud.dimension && square == 0; ++a) {
    const double from_anchor = row[a] * cloud.scale - anchor[a];
    square += from_anchor * from_anchor;
  }
  return square;
}

// Lanes run along the coordinates here. The four rows are read twice; the second time they are in
// cache, and the next four are fetched meanwhile.
template <class T>
__attribute__((flatten)) Pull pull_wide(const Cloud<T>& cloud, const Probe& probe, double* force,
                                        double* bend) {
  const size_t dimension = cloud.dimension, whole = dimension / kPack * kPack;
  const double scale = cloud.scale;
  const double *anchor = probe.anchor, *offset = probe.offset, *direction = probe.direction;
  for (size_t a = 0; a < dimension; ++a) {
    force[a] = 0;
    bend[a] = 0;
  }
  Lanes lanes;
  for_each_pack(cloud, dimension, [&](const T* const* rows, Pack weight) {
    const auto across_rows = [&](size_t a) {
      return Pack{rows[0][a], rows[1][a], rows[2][a], rows[3][a]} * scale - anchor[a];
    };
    const auto along_row = [&](size_t r, size_t a) {
      return load_pack(rows[r] + a) * scale - load_pack(anchor + a);
    };
    Pack squares[kPack]{}, alongs[kPack]{};
    for (size_t a = 0; a < whole; a += kPack)
      for (size_t r = 0; r < kPack; ++r) {
        const Pack towards = load_pack(offset + a) - along_row(r, a);
        squares[r] += towards * towards;
        alongs[r] += towards * load_pack(direction + a);
      }
    Pack square = totals(squares), along = totals(alongs), apart;
    for (size_t r = 0; r < kPack; ++r) apart[r] = square_from_anchor(rows[r], cloud, anchor);
    for (size_t a = whole; a < dimension; ++a) {
      const Pack towards = offset[a] - across_rows(a);
      square += towards * towards;
      along += towards * direction[a];
    }
    lanes.add(weight, square, apart);

    const Pack c = lanes.c, inverse = lanes.inverse, bent = c * (along * inverse) * inverse;
    const T* const next = rows[kPack - 1] + dimension;
    for (size_t a = 0; a < whole; a += kPack) {
      __builtin_prefetch(next + kPack * a, 0, 2);
      __builtin_prefetch(next + kPack * a + 8, 0, 2);
      Pack forces = load_pack(force + a), bends = load_pack(bend + a);
      for (size_t r = 0; r < kPack; ++r) {
        const Pack towards = load_pack(offset + a) - along_row(r, a);
        forces += c[r] * towards;
        bends += bent[r] * towards;
      }
      store_pack(force + a, forces);
      store_pack(bend + a, bends);
    }
    for (size_t a = whole; a < dimension; ++a) {
      const Pack towards = offset[a] - across_rows(a);
      force[a] += total(c * towards);
      bend[a] += total(bent * towards);
    }
  });
  return lanes.finish();
}

template <class T>
Pull pull(const Cloud<T>& cloud, const Probe& probe, double* force, double* bend) {
  switch (cloud.dimension) {
    case 1:
      return pull_narrow<1>(cloud, probe, force, bend);
    case 2:
      return pull_narrow<2>(cloud, probe, force, bend);
    case kMaxNarrow:
      return pull_narrow<kMaxNarrow>(cloud, probe, force, bend);
    default:
      return pull_wide(cloud, probe, force, bend);
  }
}

template <class T>
double magnitude(const T* values, size_t count) {
  Pack top{}, poison{};
  size_t i = 0;
  for (; i + 2 * kPack <= count; i += 2 * kPack) {
    const Pack first = load_pack(values + i), second = load_pack(values + i + kPack);
    top = larger(top, larger(larger(first, -first), larger(second, -second)));
    poison += first * 0 + second * 0;
  }
  double largest = larger(larger(top[0], top[1]), larger(top[2], top[3])), rest = total(poison);
  for (; i < count; ++i) {
    largest = larger(largest, __builtin_fabs(double{values[i]}));
    rest += values[i] * 0;
  }
  return largest + rest;
}

template <class T>
constexpr PullKernels<T> kKernels{pull<T>, magnitude<T>};

}  // namespace

template <>
const PullKernels<double>& kernels_for<PullKernels<double>, kTarget>() {
  return kKernels<double>;
}

template <>
const PullKernels<float>& kernels_for<PullKernels<float>, kTarget>() {
  return kKernels<float>;
}

}  // namespace rca
