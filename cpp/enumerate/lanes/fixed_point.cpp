#include "enumerate/lanes/fixed_point.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace rca {
namespace {

// One bit is left for rounding.
constexpr int kTotalBits = 59;
constexpr uint64_t kTotal = uint64_t{1} << kTotalBits, kMaxDenominator = 100000;
constexpr double kLatticeTolerance = 4 * std::numeric_limits<double>::epsilon();
constexpr double kMaxLatticeMultiple = 0x1p36;

uint64_t size_of(int64_t value) { return value < 0 ? -static_cast<uint64_t>(value) : value; }

// Rounds to the nearest whole number, and ties to the even one. Unlike std::rint, it needs no call
// on baseline x86-64.
double nearest_whole(double size) { return size < 0x1p52 ? size + 0x1p52 - 0x1p52 : size; }

int64_t with_sign_of(double value, double size) {
  return static_cast<int64_t>(std::copysign(size, value));
}

double largest_size(const double* values, size_t count) {
  double largest = 0;
  for (size_t k = 0; k < count; ++k) largest = std::max(largest, std::abs(values[k]));
  return largest;
}

std::optional<Unit> as_integers(const double* values, size_t count, int64_t* multiples) {
  for (size_t k = 0; k < count; ++k) {
    if (std::abs(values[k]) >= kTotal) return {};
    multiples[k] = static_cast<int64_t>(values[k]);
    if (multiples[k] != values[k]) return {};
  }
  return to_fixed_point(multiples, count, multiples);
}

// The denominator of a fraction that equals the value to within rounding, found by continued
// fractions. The value is from 1 to 2^36. Returns zero if there is no such fraction with a small
// denominator above one.
uint64_t denominator_of(double value) {
  int exponent;
  uint64_t rest = static_cast<uint64_t>(std::frexp(value, &exponent) * 0x1p53);
  uint64_t bottom = uint64_t{1} << (53 - exponent);
  uint64_t numerators[] = {0, 1}, denominators[] = {1, 0};
  while (bottom) {
    const uint64_t whole = rest / bottom;
    rest = std::exchange(bottom, rest % bottom);
    if (denominators[1] > 0 && whole > kMaxDenominator) break;
    numerators[0] = std::exchange(numerators[1], numerators[0] + whole * numerators[1]);
    denominators[0] = std::exchange(denominators[1], denominators[0] + whole * denominators[1]);
    if (denominators[1] > kMaxDenominator) break;
    if (std::abs(static_cast<double>(numerators[1]) / denominators[1] - value) <=
        kLatticeTolerance * value)
      return denominators[1] > 1 ? denominators[1] : 0;
  }
  return 0;
}

// Divides the smallest size into ever more parts, until every other is a multiple of one part.
std::optional<Unit> on_lattice(const double* values, size_t count, int64_t* multiples) {
  const double largest = largest_size(values, count);
  double smallest = largest;
  for (size_t k = 0; k < count; ++k)
    if (values[k] != 0) smallest = std::min(smallest, std::abs(values[k]));
  for (double parts = 1; parts > 0 && largest / smallest * parts <= kMaxLatticeMultiple;) {
    double stray = 0, total = 0;
    for (size_t k = 0; k < count && stray == 0; ++k) {
      const double scaled = std::abs(values[k]) / smallest * parts, size = nearest_whole(scaled);
      if (std::abs(scaled - size) > kLatticeTolerance * scaled) stray = scaled;
      multiples[k] = with_sign_of(values[k], size);
      total += size;
    }
    if (total >= kTotal) break;
    if (stray == 0) {
      Unit unit;
      unit.fraction = std::frexp(smallest, &unit.exponent) / parts;
      return unit;
    }
    parts *= denominator_of(stray);
  }
  return {};
}

}  // namespace

std::optional<Unit> to_fixed_point(const int64_t* values, size_t count, int64_t* multiples) {
  uint64_t divisor = 0, total = 0;
  for (size_t k = 0; k < count && divisor != 1; ++k)
    divisor = std::gcd(divisor, size_of(values[k]));
  for (size_t k = 0; k < count; ++k) {
    const uint64_t size = divisor > 1 ? size_of(values[k]) / divisor : size_of(values[k]);
    total += size;
    if (total >= kTotal) return {};
    multiples[k] = values[k] < 0 ? -static_cast<int64_t>(size) : size;
  }
  return Unit{std::max<uint64_t>(divisor, 1)};
}

Unit to_fixed_point(const double* values, size_t count, int64_t* multiples) {
  std::optional<Unit> unit = as_integers(values, count, multiples);
  if (!unit) unit = on_lattice(values, count, multiples);
  return unit ? *unit : round_to_fixed_point(values, count, multiples);
}

Unit round_to_fixed_point(const double* values, size_t count, int64_t* multiples) {
  int exponent, total_exponent;
  std::frexp(largest_size(values, count), &exponent);
  // In two steps, since the whole factor may pass the range of a double.
  const double first = std::ldexp(1, -exponent / 2),
               second = std::ldexp(1, exponent / 2 - exponent);
  double total = 0;
  for (size_t k = 0; k < count; ++k) total += std::abs(values[k]) * first * second;
  std::frexp(total, &total_exponent);
  const int spare_bits = kTotalBits - total_exponent;
  const double third = std::ldexp(1, spare_bits);
  for (size_t k = 0; k < count; ++k) {
    const double size = nearest_whole(std::abs(values[k]) * first * second * third);
    multiples[k] = with_sign_of(values[k], std::max<double>(size, values[k] != 0));
  }
  return {1, 1, exponent - spare_bits, true};
}

}  // namespace rca
