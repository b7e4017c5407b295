#include "factor/sparse_table.hpp"

#include "support/dimension.hpp"

namespace rca {
namespace {

// Each part has `width` sums of its own, so that many sums mean few parts.
std::vector<size_t> split_for(CsrView<double> table, size_t width) {
  return split_rows(table,
                    std::min<size_t>(table.nonzeros() / std::max<size_t>(32768, 16 * width), 16));
}

constexpr std::integral_constant<size_t, 1> kOneVector;

template <class Value>
auto squared(Value value) {
  return [value](int64_t k) { return value(k) * value(k); };
}

// Two runs of sums hide the latency of addition.
template <class Value, class Dimension>
void row_times(CsrView<double> table, Value value, size_t i, const double* y, Dimension p,
               double* __restrict even, double* __restrict odd) {
  for (size_t s = 0; s < p; ++s) {
    even[s] = 0;
    odd[s] = 0;
  }
  int64_t k = table.starts[i];
  for (const int64_t last = table.starts[i + 1] - 1; k < last; k += 2) {
    const double *const first = y + table.indices[k] * p, *const second =
                                                              y + table.indices[k + 1] * p;
    for (size_t s = 0; s < p; ++s) even[s] += value(k) * first[s];
    for (size_t s = 0; s < p; ++s) odd[s] += value(k + 1) * second[s];
  }
  if (k < table.starts[i + 1])
    for (size_t s = 0; s < p; ++s) even[s] += value(k) * y[table.indices[k] * p + s];
  for (size_t s = 0; s < p; ++s) even[s] += odd[s];
}

template <class Value, class Dimension>
void add_row(CsrView<double> table, Value value, size_t i, const double* __restrict x, Dimension p,
             double* __restrict sums) {
  for (int64_t k = table.starts[i], last = table.starts[i + 1]; k < last; ++k) {
    const double weight = value(k);
    for (size_t s = 0; s < p; ++s) sums[table.indices[k] * p + s] += weight * x[s];
  }
}

void widen(std::vector<int32_t>& low, std::vector<int32_t>& high, const int32_t* codes) {
  for (size_t v = 0; v < low.size(); ++v) {
    low[v] = std::min(low[v], codes[v]);
    high[v] = std::max(high[v], codes[v]);
  }
}

}  // namespace

SparseTable::SparseTable(CsrView<double> table, Team& team)
    : table_(table), parts_(split_for(table, table.columns), team) {}

template <class Body>
void SparseTable::with_values(Body body) const {
  if (const double* const values = table_.values)
    body([values](int64_t k) { return values[k]; });
  else
    body([](int64_t) { return 1.0; });
}

void SparseTable::times(MatrixView<double> y, double* out) const {
  with_values([&](auto value) {
    with_dimension(y.columns, [&](auto p) {
      parts_.each([&](size_t first, size_t last) {
        auto sums = zeros(p), spare = zeros(p);
        for (size_t i = first; i < last; ++i) {
          row_times(table_, value, i, y.data, p, sums.data(), spare.data());
          std::copy(sums.begin(), sums.end(), out + i * p);
        }
      });
    });
  });
}

void SparseTable::transposed_times(MatrixView<double> x, double* out) {
  with_values([&](auto value) {
    with_dimension(x.columns, [&](auto p) {
      parts_.sum(columns() * p, out, [&](size_t first, size_t last, double* sums) {
        for (size_t i = first; i < last; ++i) add_row(table_, value, i, x.row(i), p, sums);
      });
    });
  });
}

void SparseTable::squares_times(const double* y, double* out) const {
  with_values([&](auto value) {
    parts_.each([&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i) {
        double sum, spare;
        row_times(table_, squared(value), i, y, kOneVector, &sum, &spare);
        out[i] = sum;
      }
    });
  });
}

void SparseTable::transposed_squares_times(const double* x, double* out) {
  with_values([&](auto value) {
    parts_.sum(columns(), out, [&](size_t first, size_t last, double* sums) {
      for (size_t i = first; i < last; ++i)
        add_row(table_, squared(value), i, x + i, kOneVector, sums);
    });
  });
}

void SparseTable::gram_times(const double* weights, MatrixView<double> y, double* out) {
  with_values([&](auto value) {
    with_dimension(y.columns, [&](auto p) {
      parts_.sum(columns() * p, out, [&](size_t first, size_t last, double* sums) {
        auto point = zeros(p), spare = zeros(p);
        for (size_t i = first; i < last; ++i) {
          row_times(table_, value, i, y.data, p, point.data(), spare.data());
          for (size_t s = 0; s < p; ++s) point[s] *= weights[i];
          add_row(table_, value, i, point.data(), p, sums);
        }
      });
    });
  });
}

// When every row has one code for each variable, two variables can be counted as one with their
// joint levels, which takes a quarter of the additions. False if that does not suit the table.
bool SparseTable::gram_by_pairs(const double* weights, double* out) {
  constexpr size_t kMaxLevels = 400;
  const size_t n = rows(), m = columns(), width = table_.nonzeros() / n;
  if (table_.values || m > kMaxLevels || width < 6 || n < kMaxLevels * kMaxLevels / 8) return false;
  std::vector<int32_t> low(table_.indices, table_.indices + width), high = low;
  for (size_t i = 0; i <= n; ++i)
    if (static_cast<size_t>(table_.starts[i]) != i * width) return false;
  std::mutex mutex;
  parts_.each([&](size_t first, size_t last) {
    const int32_t* codes = table_.indices + first * width;
    std::vector<int32_t> least(codes, codes + width), most = least;
    for (size_t i = first; i < last; ++i, codes += width) widen(least, most, codes);
    std::lock_guard lock(mutex);
    widen(low, high, least.data());
    widen(low, high, most.data());
  });
  // A joint level is offset + code × stride + the next variable's code. An odd last one has itself.
  std::vector<std::vector<int32_t>> members;
  std::vector<std::array<int32_t, 3>> pairs;
  for (size_t v = 0; v < width; v += 2) {
    const int32_t other = std::min(v + 1, width - 1), stride = high[other] - low[other] + 1;
    if (members.size() + int64_t{stride} * (high[v] - low[v] + 1) > kMaxLevels) return false;
    pairs.push_back(
        {static_cast<int32_t>(members.size()) - low[v] * stride - low[other], stride, other});
    for (int32_t first = low[v]; first <= high[v]; ++first)
      for (int32_t second = low[other]; second <= high[other]; ++second)
        members.push_back(first == second ? std::vector{first} : std::vector{first, second});
  }
  const size_t size = members.size(), count = pairs.size();
  std::vector<double> joint(size * size);
  Parts(split_for(table_, joint.size()), parts_.team())
      .sum(joint.size(), joint.data(), [&](size_t first, size_t last, double* __restrict sums) {
        // One block of the table at a time stays in the nearest cache.
        constexpr size_t kRun = 4000;
        std::vector<uint16_t> levels(count * kRun);
        for (; first < last; first += kRun) {
          parts_.team().check();
          const size_t length = std::min(kRun, last - first);
          for (size_t a = 0; a < count; ++a) {
            const auto [offset, stride, other] = pairs[a];
            const int32_t* codes = table_.indices + first * width;
            for (size_t i = 0; i < length; ++i, codes += width)
              levels[a * kRun + i] = offset + codes[2 * a] * stride + codes[other];
          }
          for (size_t a = 0; a < count; ++a)
            for (size_t b = a; b < count; ++b) {
              const uint16_t *const left = &levels[a * kRun], *const right = &levels[b * kRun];
#pragma GCC unroll 4
              for (size_t i = 0; i < length; ++i)
                sums[left[i] * size + right[i]] += weights[first + i];
            }
        }
      });
  std::fill_n(out, m * m, 0.0);
  for (size_t a = 0; a < size; ++a)
    for (size_t b = a; b < size; ++b)
      for (const int32_t j : members[a])
        for (const int32_t l : members[b]) {
          out[j * m + l] += joint[a * size + b];
          if (a != b) out[l * m + j] += joint[a * size + b];
        }
  return true;
}

void SparseTable::gram(const double* weights, double* out) {
  if (gram_by_pairs(weights, out)) return;
  const size_t m = columns();
  const CsrView<double> table = table_;
  Team& team = parts_.team();
  team.expect(rows());
  with_values([&](auto value) {
    Parts(split_for(table, m * m / 8), team)
        .sum(m * m, out, [&](size_t first, size_t last, double* __restrict sums) {
          size_t unchecked = 0;
          for (size_t i = first; i < last; ++i) {
            const int64_t begin = table.starts[i], end = table.starts[i + 1];
            unchecked += (end - begin) * (end - begin);
            if (unchecked > 1 << 22) {
              team.check();
              unchecked = 0;
            }
            for (int64_t k = begin; k < end; ++k) {
              const double share = weights[i] * value(k);
              double* const row = sums + table.indices[k] * m;
#pragma GCC unroll 4
              for (int64_t l = k; l < end; ++l) row[table.indices[l]] += share * value(l);
            }
          }
          team.advance(last - first);
        });
  });
  for (size_t j = 0; j < m; ++j)
    for (size_t l = 0; l < j; ++l) out[j * m + l] = out[l * m + j];
}

}  // namespace rca
