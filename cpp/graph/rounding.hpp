// Turns the unit vectors of relaxation.hpp into good signs. Each vector gets the sign of its side
// of a random hyperplane, and a tabu search improves the result.
#pragma once

#include <Eigen/Core>

#include "graph/subproblem.hpp"
#include "support/random.hpp"

namespace rca {

// `vectors` has a row for each group. Adds to `work`.
ValuedSigns round_vectors(QuadraticProblem problem, const Ties& ties,
                          const Eigen::MatrixXf& vectors, size_t n_trials, Random& random,
                          double& work);

// The best signs for the groups, by trying them all. No signs if none balance.
ValuedSigns enumerate_groups(const Subproblem& problem, const Ties& ties);

}  // namespace rca
