#include "enumerate/allocation/class_plan.hpp"

#include <algorithm>
#include <cmath>

namespace rca {
namespace {

constexpr size_t kBatchRows = 2;
constexpr uint64_t kManyLanes = 8192, kFewLanes = 512;

// The sums of the low rows' classes are kept, and so are those of the batch rows.
uint64_t max_stored(size_t columns) {
  return std::max<uint64_t>((64 << 20) / ((columns + 1) * sizeof(int64_t)), 1);
}

// Enough lanes to hide the scalar work per high class, in a table that stays in cache if it can.
uint64_t max_lanes(uint64_t n_classes, size_t columns, int lane_bits) {
  const uint64_t repaid = 2 * std::sqrt(n_classes);
  const uint64_t cached = (384 << 10) / ((columns + 1) * lane_bits / 8);
  return std::min({kManyLanes, repaid, std::max(cached, kFewLanes), max_stored(columns)});
}

// Table entries reach a column's total, and scores half of the grand total.
bool fits(RepeatedRows low, int lane_bits) {
  const int64_t most = (int64_t{1} << (lane_bits - 1)) - 1;
  const std::vector<int64_t> totals = low.column_totals();
  return low.total() <= 2 * most &&
         std::all_of(totals.begin(), totals.end(), [=](int64_t total) { return total <= most; });
}

// Sets the low rows, from `earliest` on at most, and the type of their lanes.
void choose_lanes(RepeatedRows rows, size_t earliest, uint64_t n_classes, ClassPlan& plan) {
  const size_t n = rows.distinct.rows;
  const auto low_from = [&](size_t first) { return rows.slice(first, n); };
  for (const int lane_bits : {8, 16, 32}) {
    const uint64_t most = max_lanes(n_classes, rows.distinct.columns, lane_bits);
    size_t first = n;
    while (first > earliest && low_from(first - 1).n_classes() <= most) --first;
    // The narrowest lanes are worth a much smaller table.
    while (lane_bits == 8 && !fits(low_from(first), 8) &&
           low_from(first + 1).n_classes() >= kFewLanes)
      ++first;
    plan.lane_bits = lane_bits;
    plan.first_low = first;
    if (fits(low_from(first), lane_bits)) return;
  }
  const int64_t total = low_from(plan.first_low).total();
  while (total >> plan.dropped_bits >= INT32_MAX) ++plan.dropped_bits;
}

void order_columns(RepeatedRows rows, ClassPlan& plan) {
  const IntMatrix matrix = rows.distinct;
  const std::vector<int64_t> reach = rows.slice(plan.first_batch, matrix.rows).column_totals();
  const auto varies = [&](size_t bit, size_t j) {
    return plan.first_batch + bit < plan.first_low && matrix.row(plan.first_low - 1 - bit)[j] != 0;
  };
  std::vector<size_t> by_kind[kBatch], closed;
  for (size_t j = 0; j < matrix.columns; ++j) {
    if (reach[j] == 0)
      closed.push_back(j);
    else
      by_kind[(varies(0, j) ? 1 : 0) + (varies(1, j) ? 2 : 0)].push_back(j);
  }
  plan.columns = matrix.columns;
  plan.n_open = matrix.columns - closed.size();
  for (size_t kind = 0; kind < kBatch; ++kind) plan.kind_counts[kind] = by_kind[kind].size();
  for (size_t i = 0; i < matrix.rows; ++i) {
    for (const std::vector<size_t>& same : by_kind)
      for (const size_t j : same) plan.cells.push_back(matrix.row(i)[j]);
    for (const size_t j : closed) plan.cells.push_back(matrix.row(i)[j]);
  }
}

}  // namespace

ClassPlan plan_classes(RepeatedRows rows, size_t max_block_rows, Shard shard) {
  const size_t n = rows.distinct.rows;
  size_t n_leading = 1;
  while (n_leading < n && rows.slice(0, n_leading).n_classes() >> shard.bits < 16) ++n_leading;

  ClassPlan plan;
  plan.copies.assign(rows.copies, rows.copies + n);
  const size_t earliest = std::max(n_leading, n - std::min(n, max_block_rows));
  choose_lanes(rows, std::min(earliest + kBatchRows, n), rows.n_classes() / 2 >> shard.bits, plan);
  plan.first_batch = plan.first_low - std::min(kBatchRows, plan.first_low - earliest);
  while (rows.slice(plan.first_batch, plan.first_low).n_classes() >
         max_stored(rows.distinct.columns))
    ++plan.first_batch;
  order_columns(rows, plan);

  const uint64_t leading = rows.slice(0, n_leading).n_classes(), half = ceil_div(leading, 2);
  const uint64_t per_leading = rows.slice(n_leading, plan.first_batch).n_classes();
  const uint64_t length = half >> shard.bits, n_longer = half - (length << shard.bits);
  const auto start_of = [&](uint64_t index) { return index * length + std::min(index, n_longer); };
  plan.begin = start_of(shard.index) * per_leading;
  plan.end = start_of(shard.index + 1) * per_leading;
  plan.first_halved = leading / 2 * per_leading;
  return plan;
}

}  // namespace rca
