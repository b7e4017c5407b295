#include "majorize/coincidence.hpp"

#include <algorithm>
#include <cstring>

#include "support/random.hpp"

namespace rca {

std::vector<int32_t> number_spots(MatrixView<double> points, double tolerance, Team& team) {
  struct Item {
    double value;
    int32_t index;
  };
  const size_t n = points.rows;
  std::vector<Item> items(n);
  for (size_t i = 0; i < n; ++i) items[i].index = i;
  std::vector<size_t> bounds{0, n}, finer;
  for (size_t axis = 0; axis < points.columns; ++axis, bounds.swap(finer)) {
    team.check();
    for (Item& item : items) item.value = points.row(item.index)[axis];
    finer = {0};
    for (size_t run = 1; run < bounds.size(); ++run) {
      std::sort(items.begin() + bounds[run - 1], items.begin() + bounds[run],
                [](const Item& a, const Item& b) { return a.value < b.value; });
      for (size_t k = bounds[run - 1] + 1; k < bounds[run]; ++k)
        if (items[k].value - items[finer.back()].value > tolerance) finer.push_back(k);
      finer.push_back(bounds[run]);
    }
  }
  std::vector<int32_t> spots(n), numbers(bounds.size(), -1);
  for (size_t run = 1; run < bounds.size(); ++run)
    for (size_t k = bounds[run - 1]; k < bounds[run]; ++k) spots[items[k].index] = run;
  int32_t count = 0;
  for (int32_t& spot : spots) {
    if (numbers[spot] < 0) {
      numbers[spot] = count;
      ++count;
    }
    spot = numbers[spot];
  }
  return spots;
}

std::vector<uint64_t> row_hashes(CsrView<double> table) {
  std::vector<uint64_t> hashes(table.rows);
  for (size_t i = 0; i < table.rows; ++i)
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k) {
      uint64_t bits;
      std::memcpy(&bits, &table.values[k], sizeof bits);
      hashes[i] += mix_bits(mix_bits(table.indices[k] + uint64_t{1}) + bits);
    }
  return hashes;
}

}  // namespace rca
