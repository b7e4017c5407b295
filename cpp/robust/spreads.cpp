#include "robust/spreads.hpp"

#include <cmath>
#include <cstring>

#include "robust/cells.hpp"
#include "support/dimension.hpp"

namespace rca {
namespace {

constexpr size_t kResidualsPerPart = 1 << 16;
// Rounding must not decide where a weight comes to exactly half.
constexpr double kHalf = 0.5 - 1e-10;

// Doubles that are not negative are ordered as their bits are.
uint64_t leading_bits(double size, int n_bits) {
  uint64_t bits;
  std::memcpy(&bits, &size, sizeof bits);
  return bits >> (63 - n_bits);
}

struct Weighted {
  double value, weight;
};

// The least value with the `wanted` weight at or below it.
double select(std::vector<Weighted>& members, double wanted) {
  if (members.empty()) return 0;
  auto first = members.begin(), last = members.end();
  while (last - first > 1) {
    const auto middle = first + (last - first) / 2;
    std::nth_element(first, middle, last, [](Weighted a, Weighted b) { return a.value < b.value; });
    double below = 0;
    for (auto member = first; member < middle; ++member) below += member->weight;
    if (below >= wanted) {
      last = middle;
    } else {
      first = middle;
      wanted -= below;
    }
  }
  return first->value;
}

class Residuals {
 public:
  Residuals(CsrView<double> roots, MatrixView<double> scores, MatrixView<double> basis,
            const double* row_weights, Team& team)
      : roots_(roots),
        weights_(row_weights),
        parts_(split_rows(roots, std::min<size_t>(roots.nonzeros() / kResidualsPerPart, 8)), team),
        sizes_(roots.nonzeros()) {
    with_dimension(basis.columns, [&](auto k) {
      parts_.each([&](size_t first, size_t last) {
        for_entries(first, last, [&](size_t i, int64_t entry) {
          const double fit = dot(scores.row(i), basis.row(roots.indices[entry]), k);
          sizes_[entry] = std::abs(roots.values[entry] - fit);
        });
      });
    });
  }

  // Histograms find the median's leading bits, and only the sizes that share them are searched.
  double pooled_median() {
    constexpr int kBinBits = 14;
    constexpr size_t kBins = size_t{1} << kBinBits;
    double wanted = 0;
    for (size_t i = 0; i < roots_.rows; ++i)
      wanted += weights_[i] * (roots_.starts[i + 1] - roots_.starts[i]);
    wanted *= kHalf;
    uint64_t prefix = 0;
    int n_bits = 0;
    for (; roots_.nonzeros() > kResidualsPerPart && n_bits < 2 * kBinBits; n_bits += kBinBits) {
      std::vector<double> bins(kBins);
      parts_.sum(kBins, bins.data(), [&](size_t first, size_t last, double* sums) {
        for_entries(first, last, [&](size_t i, int64_t entry) {
          const uint64_t bits = leading_bits(sizes_[entry], n_bits + kBinBits);
          sums[bits % kBins] += bits >> kBinBits == prefix ? weights_[i] : 0;
        });
      });
      size_t bin = 0;
      for (; bin + 1 < kBins && bins[bin] < wanted; ++bin) wanted -= bins[bin];
      prefix = prefix << kBinBits | bin;
    }
    std::vector<Weighted> members;
    for_entries(0, roots_.rows, [&](size_t i, int64_t entry) {
      if (leading_bits(sizes_[entry], n_bits) == prefix)
        members.push_back({sizes_[entry], weights_[i]});
    });
    return select(members, wanted);
  }

  std::vector<double> column_medians_above(double floor, double least_weight) {
    const size_t m = roots_.columns;
    // Each column's weight at or below the floor, and then its weight above.
    std::vector<double> sums(2 * m);
    parts_.sum(sums.size(), sums.data(), [&](size_t first, size_t last, double* own) {
      for_entries(first, last, [&](size_t i, int64_t entry) {
        own[(sizes_[entry] > floor ? m : 0) + roots_.indices[entry]] += weights_[i];
      });
    });
    std::vector<double> wanted(m), medians(m);
    for (size_t j = 0; j < m; ++j)
      if (sums[j] + sums[m + j] >= least_weight)
        wanted[j] = kHalf * (sums[j] + sums[m + j]) - sums[j];
    if (*std::max_element(wanted.begin(), wanted.end()) <= 0) return medians;
    std::vector<std::vector<Weighted>> members(m);
    for_entries(0, roots_.rows, [&](size_t i, int64_t entry) {
      if (wanted[roots_.indices[entry]] > 0 && sizes_[entry] > floor)
        members[roots_.indices[entry]].push_back({sizes_[entry], weights_[i]});
    });
    parts_.team().check();
    for (size_t j = 0; j < m; ++j) medians[j] = select(members[j], wanted[j]);
    return medians;
  }

 private:
  template <class Use>
  void for_entries(size_t first, size_t last, Use use) const {
    for (size_t i = first; i < last; ++i)
      for (int64_t entry = roots_.starts[i]; entry < roots_.starts[i + 1]; ++entry) use(i, entry);
  }

  const CsrView<double> roots_;
  const double* const weights_;
  Parts parts_;
  Buffer<double> sizes_;
};

}  // namespace

ResidualMedians median_residuals(CsrView<double> roots, MatrixView<double> scores,
                                 MatrixView<double> basis, const double* row_weights,
                                 double least_weight, Team& team) {
  Residuals residuals(roots, scores, basis, row_weights, team);
  const double pooled = residuals.pooled_median();
  return {pooled, residuals.column_medians_above(kWideColumn * pooled, least_weight)};
}

}  // namespace rca
