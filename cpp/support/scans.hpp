// The passes over whole arrays with which the bindings check their arguments. They are compiled
// here because the bindings are hardly optimised.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

// False for NaN.
template <class T>
bool all_within(const T* values, size_t count, T least, T most);

template <class T>
bool never_falls(const T* values, size_t count);

// Whether each row's indices rise, from zero or more to under `columns`.
bool rows_rise(const int64_t* starts, const int32_t* indices, size_t rows, size_t columns);

// Whether the absolute values sum to less than `limit`, which is at most 2^62.
bool sums_below(const int64_t* values, size_t count, int64_t limit);

}  // namespace rca
