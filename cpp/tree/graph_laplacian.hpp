// The Laplacian of a weighted edge list, preconditioned by a sampled Cholesky factor (Kyng and
// Sachdeva, 2016). Eliminating a vertex links its neighbours by a random tree with the expected
// value of the true clique, so the factor stays sparse, and weights of any spread are no harder.
#pragma once

#include "majorize/eigen_descent.hpp"

namespace rca {

class GraphLaplacian final : public Laplacian {
 public:
  GraphLaplacian(size_t n, size_t p, Team& team);

  // Takes the edges, and factors L + shift × masses, which is definite even if they fall apart.
  void prepare(const std::vector<int64_t>& ends, const std::vector<double>& weights,
               const double* masses, double shift);
  void apply(const Points& x, Points& image) override;
  void precondition(Points& residual) override;

 private:
  struct Entry {
    int32_t vertex;
    double weight;
  };

  void choose_order(const std::vector<int64_t>& ends);
  void merge_parallel(std::vector<Entry>& entries);
  void eliminate(int32_t vertex);

  const size_t n_, p_;
  Team& team_;
  // All below is in the order of elimination.
  std::vector<int32_t> order_, ranks_, slots_;
  std::vector<std::vector<Entry>> later_;  // Each edge, at the end that is eliminated first.
  std::vector<double> excess_, inverse_pivots_, tails_;
  Csr<double> upper_, factor_;
  Points permuted_, product_;
};

}  // namespace rca
