#include "tree/category_graphs.hpp"

#include "support/dimension.hpp"

namespace rca {

CategoryGraphs::CategoryGraphs(CsrView<double> members, size_t p, bool tours, Team& team)
    : members_(members), p_(p), team_(team), tours_(tours ? members.rows : 0) {
  if (!tours) return;
  edges_.starts = {0};
  for (size_t j = 0; j < members.rows; ++j) {
    const int64_t size = members.starts[j + 1] - members.starts[j];
    edges_.starts.push_back(edges_.starts.back() + (size > 1 ? size : 0));
  }
  edges_.lengths.resize(edges_.starts.back());
  edges_.ends.resize(2 * edges_.starts.back());
}

void CategoryGraphs::resume(const std::vector<int64_t>& ends) {
  for (size_t j = 0; j < tours_.size(); ++j) {
    const int32_t *first = members_.indices + members_.starts[j],
                  *last = members_.indices + members_.starts[j + 1];
    tours_[j].clear();
    for (int64_t e = edges_.starts[j]; e < edges_.starts[j + 1]; ++e)
      tours_[j].push_back(std::lower_bound(first, last, ends[2 * e]) - first);
  }
}

void CategoryGraphs::update(const Points& x, EdgeCost cost) {
  if (tours_.empty())
    return euclidean_trees({x.data(), members_.columns, p_}, members_, {}, edges_, team_);
  Parts(split_rows(members_, members_.nonzeros() / 512), team_)
      .each([&](size_t first, size_t last) {
        for (size_t j = first; j < last; ++j) update_tour(j, x, cost);
      });
}

void CategoryGraphs::update_tour(size_t j, const Points& x, EdgeCost cost) {
  const int32_t* const rows = members_.indices + members_.starts[j];
  const size_t size = edges_.starts[j + 1] - edges_.starts[j];
  if (size == 0) return;
  Points own(size * p_);
  for (size_t k = 0; k < size; ++k) std::copy_n(&x[rows[k] * p_], p_, &own[k * p_]);
  const MatrixView<double> points{own.data(), size, p_};
  std::vector<int32_t>& tour = tours_[j];
  if (tour.empty()) tour = first_tour(points, team_);
  improve_tour(points, cost, tour, team_);
  for (size_t k = 0, e = edges_.starts[j]; k < size; ++k, ++e) {
    const int32_t from = tour[k], to = tour[(k + 1) % size];
    edges_.ends[2 * e] = rows[from];
    edges_.ends[2 * e + 1] = rows[to];
    edges_.lengths[e] = std::sqrt(squared_distance(points.row(from), points.row(to), p_));
  }
}

}  // namespace rca
