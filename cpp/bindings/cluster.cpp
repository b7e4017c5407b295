#include <map>
#include <set>

#include "bindings/common.hpp"
#include "cluster/kmeans.hpp"
#include "cluster/linkage.hpp"
#include "cluster/pam.hpp"
#include "cluster/silhouette.hpp"

namespace rca {
namespace {

template <class Value>
Value named(const std::map<std::string, Value>& choices, const std::string& name) {
  require(choices.count(name), "unknown name");
  return choices.at(name);
}

struct Objects {
  MatrixView<double> data;
  Metric metric;
};

// `Distances` checks a matrix itself, in parallel.
Objects objects(const Array<double>& array, const std::string& name) {
  const Metric metric = named<Metric>({{"euclidean", Metric::euclidean},
                                       {"manhattan", Metric::manhattan},
                                       {"precomputed", Metric::precomputed}},
                                      name);
  return {metric == Metric::precomputed ? point_view(array) : finite_points(array), metric};
}

ObjectWeights object_weights(const std::optional<Array<double>>& array, size_t count) {
  const double* const given = optional_weights(array, count);
  if (given) {
    require_weights(*array, std::numeric_limits<double>::denorm_min(),
                    std::numeric_limits<double>::max());
    const auto [least, most] = std::minmax_element(given, given + count);
    require(*least / *most >= kLeastWeightShare, "the weights differ too much");
  }
  return {given, count};
}

py::tuple call_kmeans(const Array<double>& array, size_t k, const std::string& algorithm,
                      const std::optional<Array<double>>& given, bool spread, size_t n_starts,
                      size_t max_iterations, uint64_t seed,
                      const std::optional<Array<double>>& masses, size_t n_threads,
                      py::object progress) {
  const MatrixView<double> points = finite_points(array);
  require(k >= 1 && k <= points.rows && n_starts >= 1 && max_iterations >= 1 &&
              (!given || static_cast<size_t>(given->size()) == k * points.columns),
          "invalid k-means request");
  const ObjectWeights weights = object_weights(masses, points.rows);
  MeansOptions options;
  options.algorithm = named<MeansAlgorithm>({{"lloyd", MeansAlgorithm::lloyd},
                                             {"macqueen", MeansAlgorithm::macqueen},
                                             {"hartigan-wong", MeansAlgorithm::hartigan_wong}},
                                            algorithm);
  options.k = k;
  options.n_starts = n_starts;
  options.max_iterations = max_iterations;
  options.given = given ? finite_points(*given).data : nullptr;
  options.spread = spread;
  options.seed = seed;
  Means found = run_kernel(n_threads, progress,
                           [&](Team& team) { return kmeans(points, weights, options, team); });
  return py::make_tuple(to_array(std::move(found.labels)),
                        to_array(std::move(found.centres), {k, points.columns}),
                        to_array(std::move(found.within)), found.between, found.iterations,
                        found.converged, to_array(std::move(found.start_inertias)));
}

py::tuple call_pam(const Array<double>& array, const std::string& metric, size_t k,
                   const std::optional<Array<int64_t>>& given, bool builds, bool swaps,
                   size_t n_starts, uint64_t seed, const std::optional<Array<double>>& masses,
                   size_t n_threads, py::object progress) {
  const Objects input = objects(array, metric);
  const size_t n = input.data.rows;
  require(k >= 1 && k <= n && n_starts >= 1, "invalid PAM request");
  require(!given || (static_cast<size_t>(given->size()) == k && all_below(*given, n) &&
                     std::set(given->data(), given->data() + k).size() == k),
          "expected k distinct medoids");
  const ObjectWeights weights = object_weights(masses, n);
  const MedoidOptions options{k, n_starts, given ? given->data() : nullptr, builds, swaps, seed};
  Medoids found = run_kernel(n_threads, progress, [&](Team& team) {
    return pam(Distances(input.data, input.metric, /*order=*/nullptr, team), weights, options,
               team);
  });
  return py::make_tuple(to_array(std::move(found.labels)), to_array(std::move(found.medoids)),
                        to_array(std::move(found.distances)), found.n_swaps,
                        to_array(std::move(found.start_costs)));
}

py::tuple call_silhouettes(const Array<double>& array, const std::string& metric,
                           const Array<int32_t>& labels, size_t n_threads, py::object progress) {
  const Objects input = objects(array, metric);
  const size_t n = input.data.rows;
  require(static_cast<size_t>(labels.size()) == n && all_below(labels, n), "invalid labels");
  Silhouettes found = run_kernel(n_threads, progress, [&](Team& team) {
    return silhouettes(input.data, input.metric, labels.data(), team);
  });
  return py::make_tuple(to_array(std::move(found.values)), to_array(std::move(found.neighbours)));
}

Coefficients from_python(const py::object& function) {
  return [&function](double u, double v, const std::vector<double>& sizes, double* out) {
    with_gil([&] {
      const auto table = function(u, v, to_array(sizes)).cast<Array<double>>();
      require(static_cast<size_t>(table.size()) == 4 * sizes.size(), "expected four coefficients");
      std::copy_n(table.data(), table.size(), out);
    });
  };
}

Array<double> call_linkage(const Array<double>& array, const std::string& metric,
                           const std::string& name, py::object coefficients, bool squared,
                           bool keeps_matrix, const std::optional<Array<double>>& masses,
                           size_t n_threads, py::object progress) {
  const Objects input = objects(array, metric);
  const ObjectWeights weights = object_weights(masses, input.data.rows);
  const Rule rule = named<Rule>({{"single", Rule::single},
                                 {"complete", Rule::complete},
                                 {"average", Rule::average},
                                 {"weighted", Rule::weighted},
                                 {"centroid", Rule::centroid},
                                 {"median", Rule::median},
                                 {"ward", Rule::ward},
                                 {"custom", Rule::custom}},
                                name);
  require(keeps_matrix || input.metric == Metric::euclidean, "centroids need points");
  const LinkageOptions options{rule, squared, keeps_matrix, from_python(coefficients)};
  return to_array(run_kernel(n_threads, progress,
                             [&](Team& team) {
                               return linkage(
                                   Distances(input.data, input.metric, /*order=*/nullptr, team),
                                   weights, options, team);
                             }),
                  {input.data.rows - 1, 4});
}

Array<double> call_tree_linkage(const Array<int64_t>& array) {
  const MatrixView<int64_t> edges = matrix_view(array);
  require(edges.columns == 2 && edges.rows < INT32_MAX && all_below(array, edges.rows + 1),
          "expected the edges of a tree");
  return to_array(tree_linkage(edges), {edges.rows, 4});
}

double call_largest_distance(const Array<double>& array, size_t n_threads) {
  const MatrixView<double> matrix = matrix_view(array);
  return run_kernel(n_threads, py::none(),
                    [&](Team& team) { return largest_distance(matrix, team); });
}

}  // namespace

void bind_cluster(py::module_& module) {
  module.def("kmeans", call_kmeans, "points"_a, "k"_a, "algorithm"_a, "centres"_a, "spread"_a,
             "n_starts"_a, "max_iterations"_a, "seed"_a, "weights"_a, "n_threads"_a, "progress"_a);
  module.def("pam", call_pam, "objects"_a, "metric"_a, "k"_a, "medoids"_a, "builds"_a, "swaps"_a,
             "n_starts"_a, "seed"_a, "weights"_a, "n_threads"_a, "progress"_a);
  module.def("silhouettes", call_silhouettes);
  module.def("linkage", call_linkage, "objects"_a, "metric"_a, "rule"_a, "coefficients"_a,
             "squared"_a, "keeps_matrix"_a, "weights"_a, "n_threads"_a, "progress"_a);
  module.def("tree_linkage", call_tree_linkage);
  module.def("largest_distance", call_largest_distance);
}

}  // namespace rca
