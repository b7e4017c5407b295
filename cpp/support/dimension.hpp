// Lets one loop over coordinates serve every dimension. For one to three dimensions the count is a
// compile-time constant, so that the compiler unrolls the loop.
#pragma once

#include <array>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace rca {

// Calls body(p), with p a compile-time constant up to three.
template <class Body>
decltype(auto) with_dimension(size_t dimension, Body&& body) {
  if (dimension == 1) return body(std::integral_constant<size_t, 1>{});
  if (dimension == 2) return body(std::integral_constant<size_t, 2>{});
  if (dimension == 3) return body(std::integral_constant<size_t, 3>{});
  return body(dimension);
}

// Room for one point: registers if its dimension is a constant.
template <size_t P>
std::array<double, P> zeros(std::integral_constant<size_t, P>) {
  return {};
}

inline std::vector<double> zeros(size_t p) { return std::vector<double>(p); }

template <class Dimension>
double squared_distance(const double* x, const double* y, Dimension p) {
  double square = 0;
  for (size_t a = 0; a < p; ++a) square += (x[a] - y[a]) * (x[a] - y[a]);
  return square;
}

}  // namespace rca
