// The baseline for exact sign norms: Diviánszky, Bene and Vértesi's search, in doubles on one
// thread. Reads "n m" and n rows in order of falling norm; prints the norm, nodes and seconds.
// With an argument it is tuned: the likelier child goes first, and each optimum seeds the next.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <vector>

namespace {

size_t n, m;
unsigned long long nodes = 0;
std::vector<double> rows, sums, optima;
double best = 0;
bool tuned;

double add_row(size_t i, double sign, double* __restrict out) {
  const double *before = &sums[2 * i * m], *row = &rows[i * m];
  double norm = 0;
  for (size_t j = 0; j < m; ++j) norm += std::abs(out[j] = before[j] + sign * row[j]);
  ++nodes;
  return norm;
}

// The sum so far is in the first half of level i.
void visit(size_t i, double norm) {
  if (norm + optima[i] <= best) return;
  if (i == n) return void(best = norm);
  double *first = &sums[2 * (i + 1) * m], *second = first + m;
  double high = add_row(i, 1, first), low = add_row(i, -1, second);
  if (tuned && high < low) {
    std::swap(high, low);
    if (high + optima[i + 1] > best) std::swap_ranges(first, second, second);
  }
  visit(i + 1, high);
  if (low + optima[i + 1] <= best) return;
  std::copy(second, second + m, first);
  visit(i + 1, low);
}

}  // namespace

int main(int n_arguments, char**) {
  tuned = n_arguments > 1;
  if (std::scanf("%zu %zu", &n, &m) != 2) return 1;
  rows.resize(n * m), sums.resize(2 * (n + 1) * m), optima.resize(n + 1);
  for (double& value : rows)
    if (std::scanf("%lf", &value) != 1) return 1;
  const auto start = std::chrono::steady_clock::now();
  for (size_t top = n; top-- > 0; optima[top] = best) {
    if (!tuned) best = 0;
    visit(top + 1, add_row(top, 1, &sums[2 * (top + 1) * m]));
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::printf("%.17g %llu %g\n", best, nodes, seconds.count());
}
