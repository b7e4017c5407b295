#include "graph/suffix_search.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "graph/sphere_bound.hpp"

namespace rca {
namespace {

// One update of an item's pull takes as long as this many units of an enumeration.
constexpr double kUnitsPerUpdate = 400;

struct OutOfWork {};

// Orders the items so that each has the largest gains with those before it. Bounds then drop
// branches near the root.
std::vector<size_t> linked_order(MatrixView<int64_t> gains) {
  const size_t n = gains.rows;
  std::vector<std::pair<int64_t, int64_t>> links(n);  // To the items taken, and to all.
  for (size_t i = 0; i < n; ++i)
    for (size_t k = 0; k < n; ++k) links[i].second += i == k ? 0 : std::abs(gains.row(i)[k]);
  std::vector<size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  for (auto next = order.begin(); next != order.end(); ++next) {
    std::iter_swap(next, std::max_element(next, order.end(),
                                          [&](size_t a, size_t b) { return links[a] < links[b]; }));
    for (size_t k = 0; k < n; ++k) links[k].first += k == *next ? 0 : std::abs(gains.row(*next)[k]);
  }
  return order;
}

}  // namespace

// Without balance, the number of plus signs does not matter, and is always stored as zero.
class SuffixSearch::Search {
 public:
  Search(QuadraticProblem problem, Deadline deadline, Team& team)
      : n_(problem.size()),
        balanced_(problem.balanced),
        deadline_(deadline),
        team_(team),
        order_(linked_order(problem.gains)),
        gains_(n_ * n_),
        pulls_((n_ + 1) * n_),
        sorted_(n_),
        signs_(n_),
        optima_(n_ + 1),
        spheres_(n_ + 1),
        n_unsolved_(n_) {
    for (size_t i = 0; i < n_; ++i)
      for (size_t k = 0; k < n_; ++k)
        gains_[i * n_ + k] = i == k ? 0 : problem.gains.row(order_[i])[order_[k]];
    for (size_t item = 0; item < n_; ++item) twins_.push_back(last_twin(item));
    optima_[n_] = {{0, signs_}};
  }

  // What was finished in earlier turns stays.
  bool advance(double more, double most) {
    constexpr double kNear = 8;
    const double usual = work() + more, longest = work() + std::min(kNear * more, most);
    try {
      for (; n_unsolved_ > 0; --n_unsolved_) {
        limit_ = log2_forecast() < std::log2(longest) ? longest : usual;
        solve_level(n_unsolved_ - 1);
        works_.push_back(work());
      }
    } catch (const OutOfWork&) {
      return false;
    }
    return true;
  }

  ValuedSigns optimum() const {
    const Candidate& found = optima_[0][balanced_ ? n_ / 2 : 0];
    Signs signs(n_);
    for (size_t k = 0; k < n_; ++k) signs[order_[k]] = found.signs[k];
    return {found.value, signs};
  }

  double work() const { return kUnitsPerUpdate * (polled_work_ + work_); }

  double log2_forecast() const {
    constexpr size_t kSpan = 8;
    if (works_.size() <= kSpan) return INFINITY;
    const double growth = std::log2(works_.back() / works_[works_.size() - 1 - kSpan]) / kSpan;
    return std::log2(work()) + growth * n_unsolved_;
  }

 private:
  using Candidate = ValuedSigns;

  void solve_level(size_t top) {
    const size_t count = n_ - top, most = (n_ + 1) / 2;
    optima_[top].resize(balanced_ ? count + 1 : 1);
    if (!balanced_) return solve(top, 0);
    for (size_t plus = std::max(count > most ? count - most : 0, next_plus_); 2 * plus <= count;
         ++plus) {
      next_plus_ = plus;
      solve(top, plus);
      Candidate& mirror = optima_[top][count - plus];
      mirror = optima_[top][plus];
      for (int8_t& sign : mirror.signs) sign = -sign;
    }
    next_plus_ = 0;
  }

  // The nearest earlier item with the same gains to all others, or the item itself.
  size_t last_twin(size_t item) const {
    for (size_t earlier = item; earlier-- > 0;) {
      size_t k = 0;
      while (k < n_ &&
             (k == item || k == earlier || gains_[item * n_ + k] == gains_[earlier * n_ + k]))
        ++k;
      if (k == n_) return earlier;
    }
    return item;
  }

  void solve(size_t top, size_t plus) {
    top_ = top;
    best_ = &optima_[top][plus];
    for (const int8_t sign : {1, -1}) {
      const size_t rest = balanced_ && sign > 0 ? plus - 1 : plus;
      if (rest >= optima_[top + 1].size() || optima_[top + 1][rest].signs.empty()) continue;
      Candidate seed = optima_[top + 1][rest];
      seed.signs[top] = sign;
      for (size_t k = top + 1; k < n_; ++k)
        seed.value += gains_[top * n_ + k] * sign * seed.signs[k];
      if (seed.value > best_->value) *best_ = std::move(seed);
    }
    std::fill_n(&pulls_[top * n_], n_, 0);
    branch(top, 1, plus, 0);
    if (balanced_ && 2 * plus != n_ - top) branch(top, -1, plus, 0);
  }

  // The most that the pulls can add when `plus` of the items are positive.
  int64_t balanced_pull(const int64_t* pulls, size_t count, size_t plus) {
    std::copy_n(pulls, count, sorted_.begin());
    const auto middle = sorted_.begin() + (count - plus), end = sorted_.begin() + count;
    std::nth_element(sorted_.begin(), middle, end);
    work_ += 8 * count;
    return std::accumulate(middle, end, int64_t{0}) -
           std::accumulate(sorted_.begin(), middle, int64_t{0});
  }

  // This bound is slow to compute, so a depth uses it only while it keeps dropping branches there.
  bool sphere_prunes(size_t first, const int64_t* pulls, size_t plus, int64_t to_beat) {
    constexpr size_t kMinItems = 8;
    constexpr int64_t kPrice = 64, kReward = 6 * kPrice, kMaxCredit = 100 * kPrice;
    const size_t count = n_ - first;
    auto& [bound, credit] = spheres_[first];
    if (count < kMinItems) return false;
    ++credit;
    if (credit < kPrice) return false;
    if (!bound) {
      using Gains = Eigen::Matrix<int64_t, Eigen::Dynamic, Eigen::Dynamic>;
      bound.emplace(
          Eigen::Map<Gains>(gains_.data(), n_, n_).bottomRightCorner(count, count).cast<double>());
    }
    work_ += count * (count / 4 + 8);
    const bool prunes = (*bound)(pulls, plus) < to_beat + 1.0;
    credit = std::min(credit - kPrice + (prunes ? kReward : 0), kMaxCredit);
    return prunes;
  }

  void branch(size_t item, int8_t sign, size_t plus, int64_t value) {
    const size_t next = item + 1, count = n_ - next;
    if (balanced_) {
      plus -= sign > 0 ? 1 : 0;
      if (plus > count) return;
    }
    work_ += count + 8;
    if (work_ > 50000 || work() > limit_) {
      team_.check();
      polled_work_ += std::exchange(work_, 0);
      if (work() > limit_ || deadline_.has_passed()) throw OutOfWork{};
    }
    signs_[item] = sign;
    // Two items with the same gains can exchange signs, so only the order with the plus first is
    // tried.
    if (twins_[item] >= top_ && signs_[twins_[item]] < sign) return;
    value += sign * pulls_[item * n_ + item];
    const int64_t *const before = pulls_.data() + item * n_ + next, *const gains = gains_.data() +
                                                                                   item * n_ + next;
    int64_t* const pulls = pulls_.data() + next * n_ + next;
    int64_t free_pull = 0;
    for (size_t k = 0; k < count; ++k) {
      pulls[k] = before[k] + sign * gains[k];
      free_pull += std::abs(pulls[k]);
    }
    const int64_t base = value + optima_[next][plus].value;
    if (base + free_pull <= best_->value) return;
    if (count == 0) {
      *best_ = {value, signs_};
      return;
    }
    if (balanced_ && base + balanced_pull(pulls, count, plus) <= best_->value) return;
    if (balanced_ && sphere_prunes(next, pulls, plus, best_->value - value)) return;
    const int8_t likelier = pulls[0] < 0 ? -1 : 1;
    branch(next, likelier, plus, value);
    branch(next, -likelier, plus, value);
  }

  const size_t n_;
  const bool balanced_;
  const Deadline deadline_;
  Team& team_;
  const std::vector<size_t> order_;
  double polled_work_ = 0, limit_ = 0;
  int64_t work_ = 0;
  std::vector<double> works_;  // At the end of each level.
  std::vector<int64_t> gains_, pulls_, sorted_;
  Signs signs_;
  std::vector<std::vector<Candidate>> optima_;  // [first item][plus signs]
  std::vector<std::pair<std::optional<SphereBound>, int64_t>> spheres_;
  std::vector<size_t> twins_;
  size_t n_unsolved_, next_plus_ = 0, top_ = 0;
  Candidate* best_ = nullptr;
};

SuffixSearch::SuffixSearch(QuadraticProblem problem, Deadline deadline, Team& team)
    : search_(std::make_unique<Search>(problem, deadline, team)) {}
SuffixSearch::~SuffixSearch() = default;

bool SuffixSearch::advance(double work, double most) { return search_->advance(work, most); }
ValuedSigns SuffixSearch::optimum() const { return search_->optimum(); }
double SuffixSearch::work() const { return search_->work(); }
double SuffixSearch::log2_forecast() const { return search_->log2_forecast(); }

}  // namespace rca
