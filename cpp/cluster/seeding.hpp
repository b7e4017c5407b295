// Chooses the starting centres of k-means among the points: at random, by weight, or by k-means++.
#pragma once

#include "cluster/object_weights.hpp"
#include "support/arrays.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace rca {

// The first k distinct points, or all if there are fewer; in a random order if `random` is given.
std::vector<double> distinct_centres(MatrixView<double> points, size_t k, Random* random,
                                     Team& team);

// k distinct points, drawn in proportion to their weights. There must be as many.
std::vector<double> weighted_centres(MatrixView<double> points, const ObjectWeights& weights,
                                     size_t k, Random& random, Team& team);

// Greedy k-means++: each centre is the best of 2 + ln k points, drawn in proportion to their
// weighted squared distances from the centres so far. There must be k distinct points.
std::vector<double> spread_centres(MatrixView<double> points, const ObjectWeights& weights,
                                   size_t k, Random& random, Team& team);

}  // namespace rca
