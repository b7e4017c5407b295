#include "robust/cells.hpp"

#include <cmath>

#include "support/dimension.hpp"

namespace rca {
namespace {

constexpr size_t kMaxSteps = 100, kEntriesPerPart = 1 << 16;
// A row has settled once no cell moves by more than this share of the spread.
constexpr double kSettled = 1e-7;

template <class Dimension>
class RowCleaner {
 public:
  RowCleaner(CsrView<double> roots, MatrixView<double> basis, Dimension k, const double* spreads,
             double* cleaned)
      : roots_(roots), basis_(basis), k_(k), spreads_(spreads), cleaned_(cleaned) {}

  void clean(size_t row, bool replaces) {
    const int64_t begin = roots_.starts[row], end = roots_.starts[row + 1];
    std::copy(roots_.values + begin, roots_.values + end, cleaned_ + begin);
    if (settle(begin, end, false) > 0 && replaces) settle(begin, end, true);
  }

 private:
  // Returns the number of steps that changed anything.
  size_t settle(int64_t begin, int64_t end, bool replaces) {
    size_t n_steps = 0;
    while (n_steps < kMaxSteps && step(begin, end, replaces) > kSettled) ++n_steps;
    return n_steps;
  }

  // Returns the largest change, in spreads.
  double step(int64_t begin, int64_t end, bool replaces) {
    auto scores = zeros(k_);
    for (int64_t entry = begin; entry < end; ++entry)
      for (size_t a = 0; a < k_; ++a) scores[a] += cleaned_[entry] * loadings(entry)[a];
    double change = 0;
    for (int64_t entry = begin; entry < end; ++entry) {
      const double root = roots_.values[entry], spread = spreads_[roots_.indices[entry]];
      const double fit = std::max(dot(scores.data(), loadings(entry), k_), 0.0);
      double kept = root;
      if (root - fit > kClipFrom * spread) {
        const double left = (kReplaceFrom - (root - fit) / spread) / (kReplaceFrom - kClipFrom);
        kept = fit + kClipFrom * spread * (replaces ? std::max(left, 0.0) : 1);
      }
      if (kept == cleaned_[entry]) continue;
      change = std::max(change, std::abs(kept - cleaned_[entry]) / spread);
      cleaned_[entry] = kept;
    }
    return change;
  }

  const double* loadings(int64_t entry) const { return basis_.data + roots_.indices[entry] * k_; }

  const CsrView<double> roots_;
  const MatrixView<double> basis_;
  const Dimension k_;
  const double* const spreads_;
  double* const cleaned_;
};

}  // namespace

CleanedRows clean_rows(CsrView<double> roots, MatrixView<double> basis, const double* spreads,
                       bool replaces, Team& team) {
  CleanedRows cleaned{Buffer<double>(roots.nonzeros()), Buffer<double>(roots.rows)};
  double* const out = cleaned.roots.data();
  with_dimension(basis.columns, [&](auto k) {
    Parts(split_rows(roots, roots.nonzeros() / kEntriesPerPart), team)
        .each([&](size_t first, size_t last) {
          RowCleaner cleaner(roots, basis, k, spreads, out);
          for (size_t i = first; i < last; ++i) {
            if (i % 256 == 0) team.check();
            const int64_t begin = roots.starts[i], end = roots.starts[i + 1];
            cleaner.clean(i, replaces);
            cleaned.totals[i] = dot(out + begin, out + begin, static_cast<size_t>(end - begin));
          }
        });
  });
  return cleaned;
}

}  // namespace rca
