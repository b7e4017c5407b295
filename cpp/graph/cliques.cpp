#include "graph/cliques.hpp"

#include <algorithm>

namespace rca {
namespace {

using Eigen::Index;

// While they are sought, a clique's multiplier holds its slack, which is negative.
constexpr float kLeastViolation = 0.01f;
constexpr size_t kTrianglesPerItem = 3, kSeedsPerItem = 2;

// Of equal cliques the first stays, with the multipliers of all if `adds`.
void drop_repeats(std::vector<Clique>& cliques, bool adds) {
  std::stable_sort(cliques.begin(), cliques.end(), [](const Clique& a, const Clique& b) {
    return a.size != b.size ? a.size < b.size : a.members < b.members;
  });
  size_t count = 0;
  for (const Clique& clique : cliques) {
    if (count == 0 || clique.members != cliques[count - 1].members)
      cliques[count++] = clique;
    else if (adds)
      cliques[count - 1].multiplier += clique.multiplier;
  }
  cliques.resize(count);
}

void append_worst(std::vector<Clique> found, size_t count, std::vector<Clique>& cliques) {
  std::stable_sort(found.begin(), found.end(),
                   [](const Clique& a, const Clique& b) { return a.multiplier < b.multiplier; });
  found.resize(std::min(count, found.size()));
  for (Clique& clique : found) {
    clique.multiplier = 0;
    cliques.push_back(clique);
  }
}

// The most violated one for each pair of items, which spreads them over the problem.
std::vector<Clique> violated_triangles(const Eigen::MatrixXf& gram) {
  std::vector<Clique> found;
  Eigen::ArrayXf slacks(gram.rows());
  for (Index i = 0; i < gram.rows(); ++i)
    for (Index k = 1; k < i; ++k) {
      const auto y = gram.col(i).head(k).array(), z = gram.col(k).head(k).array();
      const float x = gram(k, i);
      slacks.head(k) = (x - (y + z).abs()).min(-x - (y - z).abs());
      const float least = slacks.head(k).minCoeff();
      if (1 + least > -kLeastViolation) continue;
      const Index l = std::find(slacks.data(), slacks.data() + k, least) - slacks.data();
      const bool are_alike = x - std::abs(y[l] + z[l]) == least;
      Clique triangle;
      triangle.add(i, false);
      triangle.add(k, !are_alike);
      triangle.add(l, (are_alike ? y[l] + z[l] : y[l] - z[l]) > 0);
      triangle.normalize();
      triangle.multiplier = 1 + least;
      found.push_back(triangle);
    }
  return found;
}

// Changes one member at a time, to shorten the signed sum of the members' vectors.
class PentagonSearch {
 public:
  explicit PentagonSearch(const Eigen::MatrixXf& gram) : gram_(gram), products_(gram.rows()) {}

  // The seed is a triangle or a pentagon.
  Clique improve(Clique clique, Random& random) {
    constexpr size_t kSize = Clique::kMaxSize;
    products_.setZero();
    for (size_t place = 0; place < clique.size; ++place) include(clique, place, 1);
    // A random member is the way out of the seed's own optimum.
    const size_t shaken = clique.size < kSize ? clique.size : random.below(kSize);
    if (clique.size == kSize) include(clique, shaken, -1);
    clique.size = std::max<size_t>(clique.size, shaken + 1);
    size_t item;
    do item = random.below(gram_.rows());
    while (is_member(clique, item, shaken));
    put(clique, shaken, item);
    while (clique.size < kSize) {
      ++clique.size;
      put(clique, clique.size - 1, best_item(clique, clique.size - 1));
    }
    for (size_t step = 1, n_unchanged = 0; n_unchanged < kSize && step < 4 * kSize; ++step) {
      const size_t place = (shaken + step) % kSize, before = clique.members[place];
      include(clique, place, -1);
      put(clique, place, best_item(clique, place));
      n_unchanged = clique.members[place] == before ? n_unchanged + 1 : 1;
    }
    float square = 0;
    for (size_t place = 0; place < kSize; ++place)
      square += clique.sign(place) * products_[clique.item(place)];
    clique.multiplier = (square - 1) / 2;
    clique.normalize();
    return clique;
  }

  double n_read = 0;

 private:
  static bool is_member(const Clique& clique, size_t item, size_t ignored) {
    for (size_t place = 0; place < clique.size; ++place)
      if (place != ignored && clique.item(place) == item) return true;
    return false;
  }

  void include(const Clique& clique, size_t place, float factor) {
    products_ += factor * clique.sign(place) * gram_.col(clique.item(place)).array();
    n_read += 2 * gram_.rows();
  }

  void put(Clique& clique, size_t place, size_t item) {
    clique.members[place] = 2 * item + (products_[item] > 0);
    include(clique, place, 1);
  }

  size_t best_item(const Clique& clique, size_t ignored) {
    sizes_ = products_.abs();
    for (size_t place = 0; place < clique.size; ++place)
      if (place != ignored) sizes_[clique.item(place)] = -1;
    return std::find(sizes_.begin(), sizes_.end() - 1, sizes_.maxCoeff()) - sizes_.begin();
  }

  const Eigen::MatrixXf& gram_;
  Eigen::ArrayXf products_, sizes_;  // Of each item's vector with the sum.
};

}  // namespace

void Clique::normalize() {
  for (size_t end = 1; end < size; ++end)
    for (size_t place = end; place > 0 && members[place] < members[place - 1]; --place)
      std::swap(members[place], members[place - 1]);
  const uint16_t flip = members[0] % 2;
  for (size_t place = 0; place < size; ++place) members[place] ^= flip;
}

double renew_cliques(std::vector<Clique>& cliques, const Eigen::MatrixXf& gram,
                     bool seeks_pentagons, Random& random) {
  const size_t m = gram.rows();
  cliques.erase(std::remove_if(cliques.begin(), cliques.end(),
                               [](const Clique& clique) { return clique.multiplier == 0; }),
                cliques.end());
  constexpr size_t kSize = Clique::kMaxSize;
  const size_t n_seeds = seeks_pentagons && m > kSize && !cliques.empty() ? kSeedsPerItem * m : 0;
  PentagonSearch search(gram);
  std::vector<Clique> pentagons;
  for (size_t seed = 0; seed < n_seeds; ++seed) {
    const Clique found = search.improve(cliques[random.below(cliques.size())], random);
    if (found.multiplier < -kLeastViolation) pentagons.push_back(found);
  }
  drop_repeats(pentagons, false);
  append_worst(std::move(pentagons), m, cliques);
  append_worst(violated_triangles(gram), kTrianglesPerItem * m, cliques);
  drop_repeats(cliques, false);
  return search.n_read + m * m * m / 3.0;
}

std::vector<Clique> merged_cliques(const std::vector<Clique>& cliques, size_t kept, size_t gone,
                                   bool is_opposite) {
  std::vector<Clique> merged;
  for (const Clique& clique : cliques) {
    Clique next;
    next.multiplier = clique.multiplier;
    float kept_sign = 0;
    for (size_t place = 0; place < clique.size; ++place) {
      const size_t item = clique.item(place);
      if (item == kept || item == gone)
        kept_sign += item == gone && is_opposite ? -clique.sign(place) : clique.sign(place);
      else
        next.add(item > gone ? item - 1 : item, clique.sign(place) < 0);
    }
    if (std::abs(kept_sign) == 1) next.add(kept, kept_sign < 0);
    if (clique.multiplier == 0 || std::abs(kept_sign) == 2 || next.size < 3) continue;
    next.normalize();
    merged.push_back(next);
  }
  drop_repeats(merged, true);
  return merged;
}

}  // namespace rca
