// Evaluates the losses φ of a distance d, and the weights that majorization needs.
//
// Each φ is concave in d². So with c = φ'(d) / d, the parabola c d² / 2, shifted to touch φ at the
// present distance, lies above φ everywhere. Lowering the sum of these parabolas therefore lowers
// the loss.
#pragma once

#include <cstddef>
#include <functional>

namespace rca {

struct LossSums {
  double loss = 0, energy = 0;  // Σ w φ(d) and Σ c d².
};

struct Loss {
  enum class Kind { absolute, squared, power, log, logistic, huber, biweight, custom };

  // Turns squared distances into c = w φ'(d) / d, in place, and adds to the sums.
  void weigh(const double* weights, double* squares, size_t count, LossSums& sums) const;

  bool is_convex() const {
    return kind == Kind::absolute || kind == Kind::squared || kind == Kind::power ||
           kind == Kind::huber;
  }

  Kind kind = Kind::absolute;
  double parameter = 0;  // The power, or the length at which φ bends.
  // Writes φ(d) for each d, and replaces d by φ'(d) / d.
  std::function<void(double* distances, double* values, size_t count)> custom;
};

}  // namespace rca
