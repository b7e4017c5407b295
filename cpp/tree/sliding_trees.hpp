// Shortens spanning trees by local changes after their points have moved, which takes far less time
// than building them again. Where two edges meet, the third side of their triangle replaces the
// longer edge if it is shorter.
#pragma once

#include "majorize/eigen_descent.hpp"
#include "tree/euclidean.hpp"

namespace rca {

// As a Laplacian, each edge has the weight one.
class SlidingTrees final : public Laplacian {
 public:
  // `similar` is the Laplacian of the trees that `reset` is given, and lends its preconditioner.
  SlidingTrees(CsrView<double> members, size_t dimension, Laplacian& similar);

  void reset(const GroupEdges& edges);
  // No tree gets longer.
  void slide(const Points& x);

  void apply(const Points& x, Points& image) override;
  void precondition(Points& residual) override { similar_.precondition(residual); }

 private:
  template <class Dimension>
  void slide_tree(size_t category, const Points& x, Dimension p);

  const CsrView<double> members_;
  const size_t p_;
  Laplacian& similar_;
  // For each entry of `members`, its parent's place within the category. A root has its own.
  std::vector<int32_t> parents_;
  std::vector<int32_t> places_, degrees_, children_;
  Points own_;
  std::vector<double> squares_;
};

}  // namespace rca
