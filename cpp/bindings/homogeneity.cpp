#include <map>

#include "bindings/maps.hpp"
#include "majorize/assignment.hpp"
#include "majorize/coincidence.hpp"
#include "majorize/placement.hpp"

namespace rca {
namespace {

// The name, the parameter, and for "custom" a function from distances to (values, weights).
using LossArguments = std::tuple<std::string, double, py::object>;

Loss make_loss(const LossArguments& arguments) {
  using Kind = Loss::Kind;
  const std::map<std::string, Kind> kinds{{"absolute", Kind::absolute}, {"squared", Kind::squared},
                                          {"power", Kind::power},       {"log", Kind::log},
                                          {"logistic", Kind::logistic}, {"huber", Kind::huber},
                                          {"biweight", Kind::biweight}, {"custom", Kind::custom}};
  const auto& [name, parameter, custom] = arguments;
  require(kinds.count(name), "unknown loss");
  const py::handle function = custom;
  const auto call = [function](double* distances, double* values, size_t count) {
    with_gil([&] {
      const auto [found, weights] =
          function(Array<double>(count, distances)).cast<std::pair<Array<double>, Array<double>>>();
      std::copy_n(optional_weights(found, count), count, values);
      std::copy_n(optional_weights(weights, count), count, distances);
    });
  };
  return {kinds.at(name), parameter, call};
}

py::tuple call_fit(const CsrArrays<double>& table, const Array<double>& masses, size_t p,
                   const LossArguments& loss, const std::string& algorithm,
                   const std::vector<Array<double>>& given, size_t n_random, uint64_t seed,
                   Stages stages, double max_proof_work, size_t n_threads, py::object progress) {
  const std::map<std::string, Algorithm> algorithms{
      {"block", Algorithm::block},
      {"majorization", Algorithm::majorization},
      {"double_majorization", Algorithm::double_majorization}};
  const Homogeneity problem = make_problem(table, masses, p, make_loss(loss));
  const bool assigns = algorithm == "assignment";
  require(assigns || algorithms.count(algorithm), "unknown algorithm");
  const Schedule schedule = make_schedule(stages);
  const Starts starts = make_starts(problem, given, n_random, seed, schedule);
  bool proved = false;
  BestFit best = run_kernel(n_threads, progress, [&](Team& team) {
    const auto search = [&](Points start) {
      return assigns ? search_assignments(problem, schedule.max_iterations, std::move(start), team)
                     : fit_homogeneity(problem, algorithms.at(algorithm), schedule,
                                       std::move(start), team);
    };
    BestFit found = best_of_starts(problem, starts, search, team);
    if (max_proof_work > 0)
      if (auto optimum = prove_assignment(problem, found.fit, max_proof_work, team)) {
        found.fit = std::move(*optimum);
        proved = true;
      }
    return found;
  });
  return py::make_tuple(to_array(std::move(best.fit.x), {problem.table.rows, p}),
                        to_array(std::move(best.fit.y), {problem.table.columns, p}),
                        to_array(std::move(best.fit.history)), to_array(std::move(best.losses)),
                        best.fit.converged, proved);
}

py::tuple call_polish(const CsrArrays<double>& table, const Array<double>& masses,
                      const LossArguments& loss, const Array<double>& x, const Array<double>& y,
                      size_t n_threads) {
  const size_t p = matrix_view(x).columns;
  const Homogeneity problem = make_problem(table, masses, p, make_loss(loss));
  const size_t n = problem.table.rows, m = problem.table.columns;
  const double *rows = point_data(x, n, p), *columns = point_data(y, m, p);
  Map map = run_kernel(n_threads, py::none(), [&](Team& team) {
    const Csr<double> members = transpose(problem.table);
    const auto place = [&](const Points& points) {
      return place_groups({points.data(), n, p}, members.view(), problem.loss, columns, team);
    };
    return polish(problem, members.view(), Points(rows, rows + n * p), place, team);
  });
  return to_tuple(std::move(map), p);
}

Array<double> call_place_rows(const CsrArrays<double>& arrays, const Array<double>& columns,
                              const LossArguments& arguments, size_t n_threads) {
  const CsrView<double> table = weight_view(arrays);
  const MatrixView<double> points = point_view(columns);
  require(points.rows == table.columns, "expected a point for each column");
  const Loss loss = make_loss(arguments);
  Places places = run_kernel(n_threads, py::none(), [&](Team& team) {
    return place_groups(points, table, loss, nullptr, team);
  });
  return to_array(std::move(places.points), {table.rows, points.columns});
}

Array<int32_t> call_number_spots(const Array<double>& array, double tolerance) {
  const MatrixView<double> points = finite_points(array);
  return to_array(
      run_kernel(1, py::none(), [&](Team& team) { return number_spots(points, tolerance, team); }));
}

Array<uint64_t> call_row_hashes(const CsrArrays<double>& arrays) {
  const CsrView<double> table = csr_view(arrays);
  return to_array(run_kernel(1, py::none(), [&](Team&) { return row_hashes(table); }));
}

}  // namespace

void bind_homogeneity(py::module_& module) {
  module.def("fit_homogeneity", call_fit, "table"_a, "masses"_a, "dimension"_a, "loss"_a,
             "algorithm"_a, "given_starts"_a, "n_random_starts"_a, "seed"_a, "schedule"_a,
             "max_proof_work"_a, "n_threads"_a, "progress"_a);
  module.def("polish", call_polish);
  module.def("place_rows", call_place_rows);
  module.def("number_spots", call_number_spots);
  module.def("row_hashes", call_row_hashes);
}

}  // namespace rca
