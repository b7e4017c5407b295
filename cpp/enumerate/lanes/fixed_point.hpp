// Converts numbers to integer multiples of one common unit, so that the exact searches can add and
// compare them without rounding.
//
// Integers are divided by their greatest common divisor. For reals, continued fractions look for a
// unit that divides them all; if there is none, they are rounded to multiples of a power of two.
// The absolute values of the multiples sum to less than 2^60.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace rca {

// A number is its multiple of whole * fraction * 2^exponent, or within one unit if `rounded`.
struct Unit {
  uint64_t whole = 1;
  double fraction = 1;
  int exponent = 0;
  bool rounded = false;
};

// Integers stay exact; nothing if they are too large for that.
std::optional<Unit> to_fixed_point(const int64_t* values, size_t count, int64_t* multiples);

// Finite reals keep their ties where they share a unit, like 0.1 and 0.3. Others are rounded.
Unit to_fixed_point(const double* values, size_t count, int64_t* multiples);

// Rounds without looking for a unit. No number rounds to zero, so a connected table stays so.
Unit round_to_fixed_point(const double* values, size_t count, int64_t* multiples);

}  // namespace rca
