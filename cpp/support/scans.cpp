#include "support/scans.hpp"

#include <algorithm>
#include <cstdlib>
#include <type_traits>

namespace rca {

template <class T>
bool all_within(const T* values, size_t count, T least, T most) {
  if constexpr (std::is_integral_v<T> && sizeof(T) < 8) {
    // Narrow integers vectorise, if the loop does not leave early.
    T outside = 0;
    for (size_t i = 0; i < count; ++i) outside |= (values[i] < least) | (values[i] > most);
    return !outside;
  } else {
    return std::all_of(values, values + count, [=](T x) { return x >= least && x <= most; });
  }
}

template <class T>
bool never_falls(const T* values, size_t count) {
  int falls = 0;
  for (size_t i = 1; i < count; ++i) falls |= values[i] < values[i - 1];
  return !falls;
}

bool rows_rise(const int64_t* starts, const int32_t* indices, size_t rows, size_t columns) {
  int falls = 0;
  for (size_t i = 0; i < rows; ++i) {
    const int32_t *const first = indices + starts[i], *const last = indices + starts[i + 1];
    if (first == last) continue;
    falls |= *first < 0 || static_cast<size_t>(last[-1]) >= columns;
    for (const int32_t* index = first + 1; index < last; ++index) falls |= *index <= index[-1];
  }
  return !falls;
}

bool sums_below(const int64_t* values, size_t count, int64_t limit) {
  int64_t total = 0;
  for (size_t i = 0; i < count && total < limit; ++i)
    total += std::abs(std::clamp(values[i], -limit, limit));
  return total < limit;
}

template bool all_within(const double*, size_t, double, double);
template bool all_within(const int16_t*, size_t, int16_t, int16_t);
template bool all_within(const int32_t*, size_t, int32_t, int32_t);
template bool all_within(const int64_t*, size_t, int64_t, int64_t);
template bool never_falls(const int32_t*, size_t);
template bool never_falls(const int64_t*, size_t);

}  // namespace rca
