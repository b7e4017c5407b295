#include "graph/fiedler.hpp"

#include "support/random.hpp"
#include "tree/graph_laplacian.hpp"

namespace rca {

std::vector<double> fiedler_vector(CsrView<double> graph, const double* masses, Team& team) {
  constexpr int kMaxRounds = 20;
  // The second vector keeps a close second eigenvalue from slowing the first.
  const size_t n = graph.rows, p = n > 2 ? 2 : 1;
  std::vector<int64_t> ends;
  std::vector<double> weights;
  for (size_t v = 0; v < n; ++v)
    for (int64_t k = graph.starts[v]; k < graph.starts[v + 1]; ++k)
      if (static_cast<size_t>(graph.indices[k]) > v) {
        ends.insert(ends.end(), {static_cast<int64_t>(v), graph.indices[k]});
        weights.push_back(graph.values[k]);
      }
  ConfigurationSpace space(masses, n, p, team);
  Points x(n * p), image(n * p);
  Random random(0, 0);
  for (size_t cell = 0; cell < x.size(); ++cell)
    x[cell] = (random.uniform() - 0.5) / std::sqrt(masses[cell / p]);
  if (!space.standardize(x)) throw std::invalid_argument("the degrees span too wide a range");
  GraphLaplacian laplacian(n, p, team);
  EigenDescent descent(space);
  double before = INFINITY, shift = INFINITY;
  for (int round = 0; round < kMaxRounds; ++round) {
    // The first round's shift is a guess; later ones follow the eigenvalue down.
    const double guess = 1e-8 * std::accumulate(weights.begin(), weights.end(), 0.0);
    const double wanted = round ? 1e-2 * before : guess;
    if (wanted < shift / 10 || wanted > shift * 10) {
      shift = wanted;
      laplacian.prepare(ends, weights, masses, shift);
    }
    laplacian.apply(x, image);
    descent.descend(laplacian, x, image, {round ? size_t{50} : size_t{8}, 0});
    laplacian.apply(x, image);
    const double value = space.cross(x, image, false)(0, 0);
    if (!(value < before * (1 - 1e-12) && value > 0)) break;
    before = value;
  }
  std::vector<double> vector(n);
  for (size_t v = 0; v < n; ++v) vector[v] = x[v * p];
  return vector;
}

}  // namespace rca
