#include "graph/adjacency.hpp"

namespace rca {

bool is_adjacency(CsrView<double> matrix) {
  if (matrix.rows != matrix.columns) return false;
  // Each row's entries must be met, in their order, as the mirrors of those in the other rows.
  std::vector<int64_t> next(matrix.starts, matrix.starts + matrix.rows);
  for (size_t i = 0; i < matrix.rows; ++i)
    for (int64_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
      const size_t j = matrix.indices[k];
      const int64_t mirror = next[j];
      ++next[j];
      if (j == i || !(matrix.values[k] > 0) || mirror == matrix.starts[j + 1] ||
          static_cast<size_t>(matrix.indices[mirror]) != i ||
          matrix.values[mirror] != matrix.values[k])
        return false;
    }
  return true;
}

std::vector<int64_t> number_components(CsrView<double> graph) {
  std::vector<int64_t> numbers(graph.rows, -1);
  std::vector<int32_t> waiting;
  int64_t count = 0;
  for (size_t first = 0; first < graph.rows; ++first) {
    if (numbers[first] >= 0) continue;
    numbers[first] = count;
    for (waiting.push_back(first); !waiting.empty();) {
      const int32_t v = waiting.back();
      waiting.pop_back();
      for (int64_t k = graph.starts[v]; k < graph.starts[v + 1]; ++k) {
        if (numbers[graph.indices[k]] >= 0) continue;
        numbers[graph.indices[k]] = count;
        waiting.push_back(graph.indices[k]);
      }
    }
    ++count;
  }
  return numbers;
}

}  // namespace rca
