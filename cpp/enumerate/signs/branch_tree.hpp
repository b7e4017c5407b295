// Holds the rows of a branch and bound over signs (sign_branch.hpp) in the layout that
// branch_kernels.hpp reads, and runs that kernel on one subtree at a time.
#pragma once

#include "enumerate/signs/branch_kernels.hpp"
#include "enumerate/signs/sign_branch.hpp"
#include "support/buffer.hpp"
#include "support/dispatch.hpp"

namespace rca {

template <class Lane>
class BranchTree {
 public:
  // Gets the signs of a living node and returns the threshold from then on.
  using Arrive = std::function<int64_t(const Signs& signs)>;
  // Gets the number of nodes since its last call, and may throw.
  using Poll = std::function<void(uint64_t n_nodes)>;

  BranchTree(IntMatrix matrix, size_t n_workers)
      : optima(matrix.rows + 1),
        n_(matrix.rows),
        length_(matrix.columns),
        stride_(ceil_div(length_ * sizeof(Lane), 64) * 64 / sizeof(Lane)),
        batch_(std::clamp<size_t>(kBatchBytes / (stride_ * sizeof(Lane)), 1, kMaxBranchBatch)),
        rows_(2 * n_ * stride_),
        sums_(n_workers) {
    for (size_t i = 0; i < n_; ++i)
      for (size_t j = 0; j < length_; ++j) {
        rows_[2 * i * stride_ + j] = matrix.row(i)[j];
        rows_[(2 * i + 1) * stride_ + j] = -matrix.row(i)[j];
      }
  }

  // Gives signs to the rows from `first` to `last`. Those from `top` to `first` have them already.
  void search(size_t top, size_t first, size_t last, Signs signs, int64_t threshold, size_t worker,
              const Arrive& arrive, const Poll& poll) {
    Buffer<Lane>& sums = sums_[worker];
    if (sums.size() == 0) sums = Buffer<Lane>(n_ * batch_ * stride_);
    Lane* const sum = &sums[first * batch_ * stride_];
    std::fill_n(sum, stride_, 0);
    for (size_t i = top; i < first; ++i) {
      const Lane* const row = &rows_[(2 * i + (signs[i] < 0 ? 1 : 0)) * stride_];
      for (size_t j = 0, length = length_; j < length; ++j) sum[j] += row[j];
    }
    std::vector<BranchLevel> levels(n_);
    Owner owner{signs, arrive, poll};
    BranchSearch<Lane> state{};
    state.rows = rows_.data();
    state.optima = optima.data();
    state.length = length_;
    state.stride = stride_;
    state.batch = batch_;
    state.first = first;
    state.last = last;
    state.threshold = threshold;
    state.sums = sums.data();
    state.levels = levels.data();
    state.signs = signs.data();
    state.arrive = on_arrival;
    state.poll = on_poll;
    state.owner = &owner;
    const BranchKernels& kernels = active_kernels<BranchKernels>();
    std::get<void (*)(BranchSearch<Lane>&)>(
        std::tuple(kernels.int16, kernels.int32, kernels.int64))(state);
    on_poll(state);
  }

  std::vector<int64_t> optima;  // Of the rows from each one on. The caller fills them in.

 private:
  static constexpr size_t kBatchBytes = 6144;

  struct Owner {
    const Signs& signs;
    const Arrive& arrive;
    const Poll& poll;
  };

  static void on_arrival(BranchSearch<Lane>& state) {
    const Owner& owner = *static_cast<Owner*>(state.owner);
    state.threshold = owner.arrive(owner.signs);
  }

  static void on_poll(BranchSearch<Lane>& state) {
    static_cast<Owner*>(state.owner)->poll(state.n_nodes);
    state.n_nodes = 0;
  }

  const size_t n_, length_, stride_, batch_;
  AlignedVector<Lane> rows_;
  std::vector<Buffer<Lane>> sums_;
};

}  // namespace rca
