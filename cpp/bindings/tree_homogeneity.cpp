#include "tree/tree_homogeneity.hpp"

#include "bindings/maps.hpp"

namespace rca {
namespace {

py::tuple call_fit_trees(const CsrArrays<double>& table, const Array<double>& masses, size_t p,
                         bool squared, bool tours, const std::vector<Array<double>>& given,
                         size_t n_random, uint64_t seed, Stages stages, size_t n_threads,
                         py::object progress) {
  const Loss loss{squared ? Loss::Kind::squared : Loss::Kind::absolute, 0, {}};
  const Homogeneity base = make_problem(table, masses, p, loss);
  require(base.table.rows <= INT32_MAX / 2, "expected under 2^30 rows");
  const Schedule schedule = make_schedule(stages);
  Starts starts = make_starts(base, given, n_random, seed, schedule);
  starts.near_columns = true;
  BestFit best;
  auto [map, edges] = run_kernel(n_threads, progress, [&](Team& team) {
    const Csr<double> members = transpose(base.table);
    const TreeProblem problem{base, members.view(), tours};
    const auto search = [&](Points start) {
      return fit_trees(problem, schedule, std::move(start), team);
    };
    best = best_of_starts(base, starts, search, team);
    return polish_trees(problem, best.fit, team);
  });
  const size_t count = edges.lengths.size();
  return py::make_tuple(
      to_tuple(std::move(map), p), to_array(std::move(best.fit.history)),
      to_array(std::move(best.losses)), best.fit.converged,
      py::make_tuple(to_array(std::move(edges.ends), {count, 2}),
                     to_array(std::move(edges.lengths)), to_array(std::move(edges.starts))));
}

}  // namespace

void bind_tree_homogeneity(py::module_& module) {
  module.def("fit_trees", call_fit_trees, "table"_a, "masses"_a, "dimension"_a, "squared"_a,
             "tours"_a, "given_starts"_a, "n_random_starts"_a, "seed"_a, "schedule"_a,
             "n_threads"_a, "progress"_a);
}

}  // namespace rca
