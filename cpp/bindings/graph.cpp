#include <map>

#include "bindings/common.hpp"
#include "graph/adjacency.hpp"
#include "graph/anneal.hpp"
#include "graph/cycle_bound.hpp"
#include "graph/fiedler.hpp"
#include "graph/multilevel.hpp"
#include "graph/quadratic_signs.hpp"

namespace rca {
namespace {

CsrView<double> graph_view(const CsrArrays<double>& arrays) {
  const CsrView<double> graph = weight_view(arrays);
  require(graph.rows == graph.columns && graph.rows >= 2, "expected an adjacency matrix");
  return graph;
}

Array<double> call_fiedler(const CsrArrays<double>& arrays, const Array<double>& masses,
                           size_t n_threads, py::object progress) {
  const CsrView<double> graph = graph_view(arrays);
  const double* const data = checked_masses(masses, graph.rows);
  return to_array(run_kernel(n_threads, progress,
                             [&](Team& team) { return fiedler_vector(graph, data, team); }));
}

Array<uint8_t> call_refine(const CsrArrays<double>& arrays, const Array<bool>& start) {
  const CsrView<double> graph = graph_view(arrays);
  require(static_cast<size_t>(start.size()) == graph.rows, "expected a side for each vertex");
  std::vector<uint8_t> side(start.data(), start.data() + start.size());
  return to_array(run_kernel(1, py::none(), [&](Team& team) {
    constexpr Refinement kThorough{1, 2000, 100};
    const std::vector<int32_t> ones(graph.rows, 1);
    refine_bisection({graph, ones.data()}, side, kThorough, team);
    return side;
  }));
}

bool call_is_adjacency(const CsrArrays<double>& arrays) { return is_adjacency(csr_view(arrays)); }

Array<int64_t> call_components(const CsrArrays<double>& arrays) {
  const CsrView<double> graph = csr_view(arrays, true);
  require(graph.rows == graph.columns, "expected an adjacency matrix");
  return to_array(number_components(graph));
}

Array<uint8_t> call_multilevel(const CsrArrays<double>& arrays, size_t n_starts, uint64_t seed,
                               size_t n_threads, py::object progress) {
  const CsrView<double> graph = graph_view(arrays);
  require(n_starts >= 1, "expected a start");
  return to_array(run_kernel(n_threads, progress, [&](Team& team) {
    return multilevel_bisection(graph, n_starts, seed, team);
  }));
}

// The search adds each pair at most twice, so it has more room than an enumeration.
void require_gains_in_range(MatrixView<int64_t> gains) {
  constexpr int64_t kMaxPairs = int64_t{1} << 62;
  int64_t total = 0;
  for (size_t i = 0; i < gains.rows; ++i)
    for (size_t k = 0; k < i; ++k) {
      const int64_t gain = gains.row(i)[k];
      require(gain == gains.row(k)[i], "expected a symmetric matrix");
      require(gain > -kMaxPairs && gain < kMaxPairs, "a weight is out of range");
      total += std::abs(gain);
      require(total < kMaxPairs, "the weights must sum to less than 2^62");
    }
}

Signs checked_signs(const Array<int8_t>& array, size_t count) {
  const Signs signs(array.data(), array.data() + array.size());
  require(signs.size() == count &&
              std::all_of(signs.begin(), signs.end(), [](int sign) { return std::abs(sign) == 1; }),
          "expected a sign for each item");
  return signs;
}

py::tuple call_quadratic_signs(const Array<int64_t>& array, bool balanced,
                               const Array<int8_t>& guess_array, const std::string& method,
                               double max_work, double seconds, bool forecasts, size_t n_threads,
                               py::object progress) {
  constexpr size_t kMaxItems = 2000;
  const std::map<std::string, QuadraticMethod> methods{
      {"both", QuadraticMethod::both},
      {"suffix", QuadraticMethod::suffix},
      {"semidefinite", QuadraticMethod::semidefinite}};
  const MatrixView<int64_t> gains = matrix_view(array);
  require(gains.rows == gains.columns && gains.rows >= 1 && gains.rows <= kMaxItems,
          "expected a small square matrix");
  require_gains_in_range(gains);
  const Signs guess = checked_signs(guess_array, gains.rows);
  require(!balanced || std::abs(std::accumulate(guess.begin(), guess.end(), 0)) <= 1,
          "the guess does not balance");
  require(methods.count(method) && max_work > 0, "invalid search");
  BoundedSigns found = run_kernel(n_threads, progress, [&](Team& team) {
    return best_quadratic_signs({gains, balanced}, guess, methods.at(method),
                                {max_work, seconds, forecasts}, team);
  });
  return py::make_tuple(to_array(std::move(found.best.signs)), found.best.value, found.upper_bound,
                        found.log2_work);
}

MatrixView<int64_t> pair_view(size_t n, const Array<int64_t>& pair_array,
                              const Array<int64_t>& gains) {
  const MatrixView<int64_t> pairs = matrix_view(pair_array);
  require(n >= 1 && n <= INT32_MAX && pairs.columns == 2 && all_below(pair_array, n) &&
              static_cast<size_t>(gains.size()) == pairs.rows,
          "expected pairs of items, with a gain each");
  require(sums_below(gains.data(), pairs.rows, int64_t{1} << 62),
          "the weights must sum to less than 2^62");
  return pairs;
}

int64_t call_cycle_bound(const Array<int64_t>& pair_array, const Array<int64_t>& gains,
                         const Array<int8_t>& sign_array, double seconds) {
  const Signs signs = checked_signs(sign_array, sign_array.size());
  const MatrixView<int64_t> pairs = pair_view(signs.size(), pair_array, gains);
  return run_kernel(1, py::none(), [&](Team& team) {
    return cycle_bound(pairs, gains.data(), signs, Deadline(seconds), team);
  });
}

Array<int8_t> call_anneal(size_t n, const Array<int64_t>& pair_array, const Array<int64_t>& gains,
                          size_t n_starts, size_t n_sweeps, uint64_t seed, double seconds,
                          size_t n_threads, py::object progress) {
  const MatrixView<int64_t> pairs = pair_view(n, pair_array, gains);
  require(n_starts >= 1, "expected a start");
  return to_array(run_kernel(n_threads, progress, [&](Team& team) {
    const Deadline deadline(seconds);
    const Csr<int64_t> matrix = symmetric_gains(n, pairs, gains.data());
    return anneal_signs(matrix.view(), {n_starts, n_sweeps, seed}, deadline, team).signs;
  }));
}

}  // namespace

void bind_graph(py::module_& module) {
  module.def("fiedler_vector", call_fiedler);
  module.def("refine_bisection", call_refine);
  module.def("is_adjacency", call_is_adjacency);
  module.def("components", call_components);
  module.def("multilevel_bisection", call_multilevel);
  module.def("cycle_bound", call_cycle_bound);
  module.def("anneal_signs", call_anneal, "n"_a, "pairs"_a, "gains"_a, "n_starts"_a, "n_sweeps"_a,
             "seed"_a, "seconds"_a, "n_threads"_a, "progress"_a);
  module.def("quadratic_signs", call_quadratic_signs, "gains"_a, "balanced"_a, "guess"_a,
             "method"_a, "max_work"_a, "seconds"_a, "forecasts"_a, "n_threads"_a, "progress"_a);
}

}  // namespace rca
