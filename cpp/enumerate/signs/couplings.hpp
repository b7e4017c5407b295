// Holds a matrix for the search in bifurcation.hpp, in single precision. That search needs one
// operation: to add multiples of a few rows, or of a few columns, to a vector. A "line" is a row on
// the row side, and a column on the column side.
#pragma once

#include <array>

#include "enumerate/signs/bifurcation_kernels.hpp"
#include "support/arrays.hpp"

namespace rca {

constexpr size_t kRowSide = 0, kColumnSide = 1;

constexpr size_t in_whole_tiles(size_t count) {
  return ceil_div(count, kParticleTile) * kParticleTile;
}

struct LineChanges {
  const uint32_t* lines;
  const float* factors;
  size_t count;
};

class Couplings {
 public:
  virtual ~Couplings() = default;

  size_t n_lines(size_t side) const { return lengths_[side].size(); }
  // The lines' Euclidean lengths. They only scale the forces, so they may be approximate.
  const std::vector<double>& line_lengths(size_t side) const { return lengths_[side]; }

  // Adds multiples of some lines to `sums`, which has whole tiles. Returns the work.
  virtual double add_lines(size_t side, LineChanges changes, float* sums) const = 0;

 protected:
  std::array<std::vector<double>, 2> lengths_;
};

class DenseCouplings final : public Couplings {
 public:
  explicit DenseCouplings(MatrixView<int64_t> matrix);
  double add_lines(size_t side, LineChanges changes, float* sums) const override;

 private:
  std::array<AlignedVector<float>, 2> lines_;
};

// The matrix table - left right', which is never formed. The table's cells sum to about one.
class DeflatedCouplings final : public Couplings {
 public:
  DeflatedCouplings(CsrView<double> table, MatrixView<double> left, MatrixView<double> right);
  double add_lines(size_t side, LineChanges changes, float* sums) const override;

 private:
  struct Entry {
    int32_t index;
    float value;
  };

  void store_side(size_t side, CsrView<double> lines, MatrixView<double> factor);

  size_t rank_;
  std::array<std::vector<int64_t>, 2> starts_;
  std::array<std::vector<Entry>, 2> entries_;
  std::array<AlignedVector<float>, 2> factors_;  // [rank][line]
};

}  // namespace rca
