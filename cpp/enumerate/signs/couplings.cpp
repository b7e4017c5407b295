#include "enumerate/signs/couplings.hpp"

#include <algorithm>
#include <cmath>

#include "support/dispatch.hpp"

namespace rca {
namespace {

// In the units of an enumeration.
constexpr double kWorkPerDenseCell = 20, kWorkPerEntry = 300, kWorkPerLine = 3000;

}  // namespace

DenseCouplings::DenseCouplings(MatrixView<int64_t> matrix) {
  const size_t n = matrix.rows, m = matrix.columns;
  const size_t row_stride = in_whole_tiles(m), column_stride = in_whole_tiles(n);
  lines_ = {AlignedVector<float>(n * row_stride), AlignedVector<float>(m * column_stride)};
  lengths_ = {std::vector<double>(n), std::vector<double>(m)};
  // A few rows at a time, so that the transpose is written in whole cache lines.
  for (size_t first = 0; first < n; first += kParticleTile / 2)
    for (size_t j = 0; j < m; ++j)
      for (size_t i = first; i < std::min(first + kParticleTile / 2, n); ++i) {
        const double value = matrix.row(i)[j];
        lines_[kRowSide][i * row_stride + j] = value;
        lines_[kColumnSide][j * column_stride + i] = value;
        lengths_[kRowSide][i] += value * value;
        lengths_[kColumnSide][j] += value * value;
      }
  for (std::vector<double>& lengths : lengths_)
    for (double& length : lengths) length = std::sqrt(length);
}

double DenseCouplings::add_lines(size_t side, LineChanges changes, float* sums) const {
  const size_t length = in_whole_tiles(n_lines(1 - side));
  active_kernels<BifurcationKernels>().add_rows(lines_[side].data(), length, changes.lines,
                                                changes.factors, changes.count, sums);
  return changes.count * (kWorkPerLine + kWorkPerDenseCell * length);
}

DeflatedCouplings::DeflatedCouplings(CsrView<double> table, MatrixView<double> left,
                                     MatrixView<double> right)
    : rank_(left.columns) {
  store_side(kRowSide, table, left);
  store_side(kColumnSide, transpose(table).view(), right);
}

void DeflatedCouplings::store_side(size_t side, CsrView<double> lines, MatrixView<double> factor) {
  const size_t stride = in_whole_tiles(lines.rows);
  starts_[side].assign(lines.starts, lines.starts + lines.rows + 1);
  entries_[side].resize(lines.nonzeros());
  factors_[side].resize(rank_ * stride);
  for (size_t i = 0; i < lines.rows; ++i) {
    double squares = 0;
    for (int64_t k = lines.starts[i]; k < lines.starts[i + 1]; ++k) {
      entries_[side][k] = {lines.indices[k], static_cast<float>(lines.values[k])};
      squares += lines.values[k] * lines.values[k];
    }
    lengths_[side].push_back(std::sqrt(squares));
    for (size_t k = 0; k < rank_; ++k) factors_[side][k * stride + i] = factor.row(i)[k];
  }
}

double DeflatedCouplings::add_lines(size_t side, LineChanges changes, float* sums) const {
  const int64_t* const starts = starts_[side].data();
  const Entry* const entries = entries_[side].data();
  int64_t n_entries = 0;
  for (size_t k = 0; k < changes.count; ++k) {
    const int64_t first = starts[changes.lines[k]], last = starts[changes.lines[k] + 1];
    const float factor = changes.factors[k];
    for (int64_t e = first; e < last; ++e) sums[entries[e].index] += factor * entries[e].value;
    n_entries += last - first;
  }
  const size_t stride = in_whole_tiles(n_lines(side)), length = in_whole_tiles(n_lines(1 - side));
  for (uint32_t product = 0; product < rank_; ++product) {
    const float* const own = &factors_[side][product * stride];
    double total = 0;
    for (size_t k = 0; k < changes.count; ++k) total += changes.factors[k] * own[changes.lines[k]];
    const float factor = -total;
    active_kernels<BifurcationKernels>().add_rows(factors_[1 - side].data(), length, &product,
                                                  &factor, 1, sums);
  }
  return kWorkPerEntry * (n_entries + rank_ * changes.count) + kWorkPerLine * changes.count +
         kWorkPerDenseCell * rank_ * length;
}

}  // namespace rca
