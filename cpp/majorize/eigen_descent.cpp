#include "majorize/eigen_descent.hpp"

#include "support/dimension.hpp"

namespace rca {

EigenDescent::EigenDescent(ConfigurationSpace& space)
    : space_(space),
      p_(space.dimension()),
      energy_(3 * p_, 3 * p_),
      overlap_(3 * p_, 3 * p_),
      basis_(3 * p_, 3 * p_),
      half_(3 * p_, 3 * p_),
      means_(3 * p_),
      mix_(3 * p_, p_) {}

void EigenDescent::descend(Laplacian& laplacian, Points& x, Points& image, DescentLimits limits) {
  constexpr double kRounding = 1e-15, kMaxDrift = 1e4;
  for (Points* block : {&search_, &search_image_, &momentum_, &momentum_image_})
    block->resize(x.size());
  const Points* blocks[] = {&x, &search_, &momentum_};
  const Points* images[] = {&image, &search_image_, &momentum_image_};
  double total_gain = 0;
  drift_ = {1, 1, 1};
  for (size_t step = 0; step < limits.max_steps; ++step) {
    if (step > 0) space_.parts().team().check();
    const size_t n_blocks = step ? 3 : 2, width = n_blocks * p_;
    find_search_directions(laplacian, x, image);
    project(blocks, images, n_blocks);
    const size_t rank = orthonormalize_basis(width);
    if (rank < p_) return;
    const auto basis = basis_.topLeftCorner(width, rank);
    half_.topLeftCorner(width, rank) = energy_.topLeftCorner(width, width).lazyProduct(basis);
    reduced_ = basis.transpose().lazyProduct(half_.topLeftCorner(width, rank));
    if (!reduced_.allFinite() || !eigen_.compute(reduced_)) return;
    mix_.topRows(width) = basis.lazyProduct(eigen_.vectors().leftCols(p_));
    shift_ = means_.head(width).lazyProduct(mix_.topRows(width));
    combine(x, search_, momentum_, n_blocks, true);
    combine(image, search_image_, momentum_image_, n_blocks, false);

    const double trace = eigen_.values().head(p_).sum();
    const double gain = reduced_.diagonal().head(p_).sum() - trace;
    total_gain += gain;
    if (gain <= limits.least_share * total_gain || gain <= kRounding * std::abs(trace)) return;
    track_drift(n_blocks);
    if (drift_[0] > kMaxDrift) {
      laplacian.apply(x, image);
      drift_[0] = 1;
    }
    if (!(drift_[2] <= kMaxDrift)) {
      laplacian.apply(momentum_, momentum_image_);
      drift_[2] = 1;
    }
  }
}

void EigenDescent::find_search_directions(Laplacian& laplacian, const Points& x,
                                          const Points& image) {
  const double* const quotient = space_.cross(x, image, false).data();
  energy_.topLeftCorner(p_, p_) = Eigen::Map<const SmallMatrix>(quotient, p_, p_);
  const double* const masses = space_.masses();
  with_dimension(p_, [&](auto p) {
    space_.parts().each([&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i)
        for (size_t t = 0; t < p; ++t) {
          double explained = 0;
          for (size_t s = 0; s < p; ++s) explained += x[i * p + s] * quotient[s * p + t];
          search_[i * p + t] = image[i * p + t] - masses[i] * explained;
        }
    });
  });
  laplacian.precondition(search_);
  laplacian.apply(search_, search_image_);
}

void EigenDescent::project(const Points* const* blocks, const Points* const* images,
                           size_t n_blocks) {
  for (size_t a = 0; a < n_blocks; ++a) {
    means_.segment(a * p_, p_) = space_.mean(*blocks[a]);
    for (size_t b = 0; b <= a; ++b) {
      overlap_.block(a * p_, b * p_, p_, p_) = space_.cross(*blocks[a], *blocks[b], true);
      if (a > 0)
        energy_.block(a * p_, b * p_, p_, p_) =
            space_.cross(*blocks[b], *images[a], false).transpose();
    }
  }
  for (size_t s = 0; s < n_blocks * p_; ++s)
    for (size_t t = 0; t < s; ++t) {
      overlap_(t, s) = overlap_(s, t);
      energy_(t, s) = energy_(s, t);
    }
}

// Gram-Schmidt on coefficients, with the constant taken out and x first. Columns that add nearly
// nothing are dropped, since their coefficients would amplify rounding.
size_t EigenDescent::orthonormalize_basis(size_t width) {
  constexpr double kLeastNew = 1e-6;
  size_t rank = 0;
  for (size_t column = 0; column < width; ++column) {
    const auto centred = [&](size_t s) { return overlap_(s, column) - means_[s] * means_[column]; };
    double* const fresh = &basis_(0, rank);
    std::fill_n(fresh, width, 0.0);
    fresh[column] = 1;
    double remainder = centred(column);
    for (size_t earlier = 0; earlier < rank; ++earlier) {
      double shared = 0;
      for (size_t s = 0; s < column; ++s) shared += basis_(s, earlier) * centred(s);
      for (size_t s = 0; s < column; ++s) fresh[s] -= shared * basis_(s, earlier);
      remainder -= shared * shared;
    }
    double terms = 0;
    for (size_t s = 0; s <= column; ++s) terms += fresh[s] * fresh[s] * overlap_(s, s);
    if (!(remainder > kLeastNew * terms && remainder > 1e-280)) continue;
    const double scale = 1 / std::sqrt(remainder);
    for (size_t s = 0; s <= column; ++s) fresh[s] *= scale;
    ++rank;
  }
  return rank;
}

// The images are updated, not recomputed, so cancellation in a step multiplies their rounding.
void EigenDescent::track_drift(size_t n_blocks) {
  const size_t width = n_blocks * p_;
  double of_x = 0, of_momentum = 0;
  for (size_t t = 0; t < p_; ++t) {
    double kept = 0, moved = 0, square = 0;
    for (size_t s = 0; s < width; ++s) {
      const double part = std::pow(mix_(s, t) * drift_[s / p_], 2) * overlap_(s, s);
      if (s < p_) {
        kept += part;
      } else {
        moved += part;
        for (size_t r = p_; r < width; ++r) square += mix_(s, t) * overlap_(s, r) * mix_(r, t);
      }
    }
    of_x = std::max(of_x, kept + moved);
    if (moved > 0) of_momentum = std::max(of_momentum, moved / std::abs(square));
  }
  drift_ = {std::sqrt(of_x), 1, std::sqrt(of_momentum)};
}

// The momentum becomes the part of the new x that lies outside the old one.
void EigenDescent::combine(Points& x, const Points& search, Points& momentum, size_t n_blocks,
                           bool centre) {
  with_dimension(p_, [&](auto p) {
    space_.parts().each([&](size_t first, size_t last) {
      const double* const mix = mix_.data();
      auto kept = zeros(p), moved = zeros(p);
      for (size_t i = first; i < last; ++i) {
        for (size_t t = 0; t < p; ++t) {
          kept[t] = centre ? -shift_[t] : 0;
          moved[t] = 0;
        }
        for (size_t s = 0; s < p; ++s)
          for (size_t t = 0; t < p; ++t) {
            kept[t] += x[i * p + s] * mix[s * p + t];
            moved[t] += search[i * p + s] * mix[(p + s) * p + t];
            if (n_blocks == 3) moved[t] += momentum[i * p + s] * mix[(2 * p + s) * p + t];
          }
        for (size_t t = 0; t < p; ++t) {
          x[i * p + t] = kept[t] + moved[t];
          momentum[i * p + t] = moved[t];
        }
      }
    });
  });
}

}  // namespace rca
