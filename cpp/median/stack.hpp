// Computes a geometric median for each of many sets of points, which form a three-dimensional
// array, the "stack". The array is read in place, whatever its strides.
#pragma once

#include "median/median.hpp"

namespace rca {

// Problems × points × coordinates. A step is in bytes, and is zero along a repeated axis.
template <class T>
struct Strided {
  const char* data;
  ptrdiff_t steps[3];

  const T& operator()(ptrdiff_t problem, ptrdiff_t point, ptrdiff_t a) const {
    return *reinterpret_cast<const T*>(data + problem * steps[0] + point * steps[1] + a * steps[2]);
  }
};

template <class T>
struct MedianStack {
  size_t n_problems, n_points, dimension;
  Strided<T> points;
  Strided<bool> mask;       // True where a value is missing. Its data may be null.
  Strided<double> weights;  // Likewise; they have no coordinates.
};

// A point is left out if it has a NaN, a masked value or the weight zero. A problem with none left
// gets NaN, in no passes. Throws if a point that counts is infinite.
template <class T>
Medians stacked_medians(const MedianStack<T>& stack, MedianOptions options, Team& team);

}  // namespace rca
