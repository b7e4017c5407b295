// Runs one start of PAM, which chooses k objects, the "medoids", to minimise the sum of the
// distances from each object to its nearest medoid. Memory is linear, beyond that of the distances.
//
// The first phase adds the medoid that lowers the sum most, k times (Kaufman and Rousseeuw). An
// object's gain can only fall as medoids are added, so few gains are computed again.
//
// The second phase swaps a medoid for another object. One pass over a candidate's distances
// evaluates its swaps with all k medoids (Schubert and Rousseeuw, 2021). Candidates come in
// batches, and a batch's best swap is made until none lowers the sum. With a single batch that is
// the classical algorithm.
#pragma once

#include <cmath>

#include "cluster/distances.hpp"
#include "cluster/object_weights.hpp"
#include "support/parts.hpp"
#include "support/random.hpp"

namespace rca {

constexpr size_t kCandidateBatch = 256;

// The objects that may become medoids, rising. Unless they are all, `table` has a row of
// distances to them for each object.
struct Candidates {
  std::vector<int32_t> objects;
  AlignedVector<double> table;
};

class MedoidSearch {
 public:
  // An object's two nearest medoids, by their places in `medoids()`.
  struct Neighbours {
    double nearest = INFINITY, second = INFINITY;
    uint32_t nearest_place = 0, second_place = 0;

    void offer(double distance, uint32_t place) {
      if (distance < nearest) {
        *this = {distance, nearest, place, nearest_place};
      } else if (distance < second) {
        second = distance;
        second_place = place;
      }
    }
  };

  MedoidSearch(const Distances& distances, const ObjectWeights& weights, size_t k, Team& team);

  void add(size_t object);
  void build();
  // Each medoid is drawn in proportion to its weight times its distance from those before.
  void draw(const Candidates& candidates, Random random);
  // Until no swap gains. Returns their number.
  size_t swap(const Candidates& candidates);
  // After swaps with all objects: the medoids, those that came nearest to replacing one, and
  // those that would add most beside them.
  Candidates shortlist(size_t count) const;

  double cost() const;
  const std::vector<int64_t>& medoids() const { return medoids_; }
  const std::vector<Neighbours>& neighbours() const { return neighbours_; }

 private:
  bool swap_best_of(const Candidates& candidates, size_t first);
  void replace(size_t place, size_t object);

  const DistanceKernels& kernels_ = active_kernels<DistanceKernels>();
  const Distances& distances_;
  const ObjectWeights& weights_;
  const size_t n_, k_;
  Team& team_;
  Parts parts_;
  std::vector<int64_t> medoids_;
  std::vector<Neighbours> neighbours_;
  std::vector<bool> is_medoid_;
  // When each object was last a candidate: its best swap's change, and its gain as one more medoid.
  std::vector<double> best_changes_, gains_;
  AlignedVector<double> row_, sums_;
};

}  // namespace rca
