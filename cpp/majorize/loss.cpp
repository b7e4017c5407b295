#include "majorize/loss.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace rca {
namespace {

// Where φ is flat, a trace of weight keeps every centroid defined.
constexpr double kLeastSlope = 1e-13;

struct Tangent {
  double value, weight;
};

template <class Function>
void weigh_with(const double* __restrict weights, double* __restrict squares, size_t count,
                LossSums& sums, Function tangent) {
  double loss[2]{}, energy[2]{};
  const auto add = [&](size_t k, size_t lane) {
    const double square = squares[k];
    const Tangent at = tangent(square, k);
    squares[k] = weights[k] * at.weight;
    loss[lane] += weights[k] * at.value;
    energy[lane] += squares[k] * square;
  };
  for (size_t k = 0; k + 1 < count; k += 2) {
    add(k, 0);
    add(k + 1, 1);
  }
  if (count % 2) add(count - 1, 0);
  sums.loss += loss[0] + loss[1];
  sums.energy += energy[0] + energy[1];
}

}  // namespace

void Loss::weigh(const double* weights, double* squares, size_t count, LossSums& sums) const {
  const auto with = [&](auto tangent) { weigh_with(weights, squares, count, sums, tangent); };
  const double s = parameter;
  switch (kind) {
    case Kind::absolute:
      return with([](double square, size_t) {
        const double d = std::sqrt(square);
        return Tangent{d, 1 / d};
      });
    case Kind::squared:
      return with([](double square, size_t) { return Tangent{square, 2}; });
    case Kind::power:
      return with([power = parameter](double square, size_t) {
        const double value = std::pow(square, power / 2);
        return Tangent{value, power * value / square};
      });
    case Kind::log:
      return with([s](double square, size_t) {
        return Tangent{std::log1p(square / (s * s)) / 2, 1 / (square + s * s)};
      });
    case Kind::logistic:
      return with([s](double square, size_t) {
        const double d = std::sqrt(square), half = std::tanh(d / (2 * s)) / 2;
        return Tangent{half, std::max(0.25 - half * half, kLeastSlope) / (s * d)};
      });
    case Kind::huber:
      return with([s](double square, size_t) {
        const double d = std::sqrt(square);
        return d <= s ? Tangent{square / 2, 1} : Tangent{s * (d - s / 2), s / d};
      });
    case Kind::biweight:
      return with([s](double square, size_t) {
        const double inside = std::min(square, s * s), rest = 1 - inside / (s * s);
        return Tangent{inside * (1 + rest + rest * rest) / 6, std::max(rest * rest, kLeastSlope)};
      });
    case Kind::custom: {
      std::vector<double> slopes(count), values(count);
      for (size_t k = 0; k < count; ++k) slopes[k] = std::sqrt(squares[k]);
      custom(slopes.data(), values.data(), count);
      return with([&](double, size_t k) { return Tangent{values[k], slopes[k]}; });
    }
  }
}

}  // namespace rca
