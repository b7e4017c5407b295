#include "median/median.hpp"
#include "support/dimension.hpp"
#include "support/parts.hpp"

namespace rca {

Medians geometric_medians(MatrixView<double> points, CsrView<double> groups, MedianOptions options,
                          Team& team) {
  constexpr int64_t kLookAhead = 32;
  const size_t n = groups.rows, dimension = points.columns;
  Medians found(n, dimension);
  const std::vector<size_t> bounds = split_rows(groups, groups.nonzeros() * dimension / 8192);
  const int64_t last = groups.nonzeros() - 1;
  team.run(bounds.size() - 1, [&](size_t part, size_t) {
    const auto solver = MedianSolver::make(dimension, options, team);
    std::vector<double> members;
    for (size_t j = bounds[part]; j < bounds[part + 1]; ++j) {
      const int64_t first = groups.starts[j], count = groups.starts[j + 1] - first;
      if (count == 0) continue;
      members.resize(count * dimension);
      with_dimension(dimension, [&](auto p) {
        for (int64_t k = 0; k < count; ++k) {
          __builtin_prefetch(points.row(groups.indices[std::min(first + k + kLookAhead, last)]));
          const double* member = points.row(groups.indices[first + k]);
          for (size_t a = 0; a < p; ++a) members[k * p + a] = member[a];
        }
      });
      found.record(j, solver->solve(members.data(), groups.values + first, count,
                                    &found.points[j * dimension]));
    }
    team.advance(bounds[part + 1] - bounds[part]);
  });
  return found;
}

}  // namespace rca
