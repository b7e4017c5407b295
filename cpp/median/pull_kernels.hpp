// The vector functions of a geometric median (median.hpp). One pass over the points computes the
// cost, its gradient and its curvature at the present estimate, the "probe". The gradient is a sum
// of weighted unit vectors, and is called the "force".
#pragma once

#include <cstddef>

namespace rca {

// Up to this dimension a pass gives the whole Hessian; beyond, its product with one direction.
constexpr size_t kMaxNarrow = 3;

// Weighted points, and the powers of two that keep their squares within range.
template <class T>
struct Cloud {
  const T* points;
  const double* weights;  // Null means ones.
  size_t count, dimension;
  double scale, weight_scale;
};

// The probe is anchor + offset, in scaled units. The anchor is a data point, so the probe can
// come as near to it as it must, however far both are from the origin.
struct Probe {
  const double *anchor, *offset, *direction;
};

// With d the distance to the probe, u the unit vector towards it, and c = weight / d.
// Only anchor_weight counts the points that lie on the anchor.
struct Pull {
  double cost, stiffness, anchor_weight;  // Σ weight d, Σ c, Σ weight.
  double strongest;                       // The largest c,
  size_t strongest_index;                 // and its point.
};

template <class T>
struct PullKernels {
  // force: Σ weight u. bend: Σ c u u' if narrow, else Σ c u u' direction.
  Pull (*pull)(const Cloud<T>& cloud, const Probe& probe, double* force, double* bend);
  // Not finite if any value is not.
  double (*magnitude)(const T* values, size_t count);
};

}  // namespace rca
