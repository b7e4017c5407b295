// Scaling by powers of two, which changes no digit.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace rca {

// Lengths scaled to about this size can be squared and summed, with the most room below them.
constexpr int kSafeLengthExponent = 470;

// The power of two that takes `magnitude` to about 2^wanted, as far as a double allows.
inline int exponent_towards(double magnitude, int wanted) {
  uint64_t bits;
  std::memcpy(&bits, &magnitude, sizeof bits);
  return std::clamp(wanted - (static_cast<int>(bits >> 52) - 1023), -1022, 1022);
}

inline double power_of_two(int exponent) {
  const uint64_t bits = static_cast<uint64_t>(exponent + 1023) << 52;
  double power;
  std::memcpy(&power, &bits, sizeof power);
  return power;
}

}  // namespace rca
