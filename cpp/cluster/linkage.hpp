// Hierarchical clustering, with the result in SciPy's format: a row for each merge. Most rules keep
// the distances between all clusters, and update them after each merge. Rules that depend only on
// the clusters' centroids can compute distances as needed, which is also quicker for points with
// few axes.
#pragma once

#include "cluster/distances.hpp"
#include "cluster/object_weights.hpp"

namespace rca {

enum class Rule { single, complete, average, weighted, centroid, median, ward, custom };

// Given the sizes of two clusters that merge and of all slots, writes α, α', β and γ for each slot.
using Coefficients = std::function<void(double, double, const std::vector<double>&, double*)>;

struct LinkageOptions {
  Rule rule;
  bool squared;  // Whether the rule applies to squared distances.
  bool keeps_matrix;
  Coefficients coefficients;
};

// A cluster's size is the sum of its weights, but the last column counts its objects.
std::vector<double> linkage(const Distances& distances, const ObjectWeights& weights,
                            const LinkageOptions& options, Team& team);

// From the edges of a spanning tree, by rising weight. The heights are left at zero.
std::vector<double> tree_linkage(MatrixView<int64_t> edges);

}  // namespace rca
