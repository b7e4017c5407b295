// The medians of |root - scores · basis| from which RobustCA takes its spreads. They are lower
// weighted medians over the entries, each with its row's weight.
#pragma once

#include "support/parts.hpp"

namespace rca {

struct ResidualMedians {
  double pooled;
  // Zero for a column whose entries weigh too little, or whose median is at most kWideColumn times
  // the pooled one. In most tables that spares the search for nearly all.
  std::vector<double> columns;
};

constexpr double kWideColumn = 1.25;

ResidualMedians median_residuals(CsrView<double> roots, MatrixView<double> scores,
                                 MatrixView<double> basis, const double* row_weights,
                                 double least_weight, Team& team);

}  // namespace rca
