#include "support/arrays.hpp"

namespace rca {

template <class T>
Csr<T> transpose(CsrView<T> matrix) {
  Csr<T> result{matrix.rows, std::vector<int64_t>(matrix.columns + 1),
                std::vector<int32_t>(matrix.nonzeros()), std::vector<T>(matrix.nonzeros())};
  for (size_t k = 0; k < matrix.nonzeros(); ++k) ++result.starts[matrix.indices[k] + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<int64_t> next = result.starts;
  for (size_t i = 0; i < matrix.rows; ++i)
    for (int64_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
      const int64_t slot = next[matrix.indices[k]]++;
      result.indices[slot] = static_cast<int32_t>(i);
      result.values[slot] = matrix.values[k];
    }
  return result;
}

template Csr<double> transpose(CsrView<double>);
template Csr<int64_t> transpose(CsrView<int64_t>);

}  // namespace rca
