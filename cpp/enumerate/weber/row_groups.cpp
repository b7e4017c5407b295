#include "enumerate/weber/row_groups.hpp"

#include <algorithm>

#include "support/random.hpp"

namespace rca {
namespace {

// New column numbers, or -1 for a column left out.
std::vector<int32_t> number_shared_columns(CsrView<int64_t> table, size_t& n_shared) {
  std::vector<int32_t> numbers(table.columns);
  for (size_t k = 0; k < table.nonzeros(); ++k) ++numbers[table.indices[k]];
  for (int32_t& number : numbers) {
    const bool is_shared = number >= 2;
    number = is_shared ? static_cast<int32_t>(n_shared) : -1;
    if (is_shared) ++n_shared;
  }
  return numbers;
}

// Whether the entries after the last finished row repeat row `group`.
bool tail_equals(const Csr<int64_t>& profiles, size_t group) {
  const auto same = [&](const auto& entries) {
    return std::equal(entries.begin() + profiles.starts[group],
                      entries.begin() + profiles.starts[group + 1],
                      entries.begin() + profiles.starts.back(), entries.end());
  };
  return same(profiles.indices) && same(profiles.values);
}

}  // namespace

RowGroups::RowGroups(CsrView<int64_t> table, Team& team) : n_rows(table.rows) {
  const std::vector<int32_t> numbers = number_shared_columns(table, profiles.columns);
  column_totals.resize(profiles.columns);
  // Growing by steps would copy a large table several times over.
  profiles.indices.reserve(table.nonzeros());
  profiles.values.reserve(table.nonzeros());
  size_t capacity = 2;
  while (capacity < 2 * table.rows) capacity *= 2;
  std::vector<int32_t> slots(capacity, -1), group_of(table.rows);

  for (size_t i = 0; i < table.rows; ++i) {
    if (i % 1024 == 0) team.check();
    uint64_t hash = 0;
    int64_t sum = 0;
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k) {
      const int32_t column = numbers[table.indices[k]];
      if (column < 0) continue;
      profiles.indices.push_back(column);
      profiles.values.push_back(table.values[k]);
      column_totals[column] += table.values[k];
      sum += table.values[k];
      hash += mix_bits(mix_bits(column + 1) + table.values[k]);
    }
    size_t slot = hash & (capacity - 1);
    while (slots[slot] >= 0 && !tail_equals(profiles, slots[slot]))
      slot = (slot + 1) & (capacity - 1);
    if (slots[slot] < 0) {
      slots[slot] = static_cast<int32_t>(size());
      profiles.starts.push_back(profiles.indices.size());
      sums.push_back(sum);
    }
    profiles.indices.resize(profiles.starts.back());
    profiles.values.resize(profiles.starts.back());
    group_of[i] = slots[slot];
  }

  member_starts.resize(size() + 1);
  for (int32_t group : group_of) ++member_starts[group + 1];
  std::partial_sum(member_starts.begin(), member_starts.end(), member_starts.begin());
  std::vector<int64_t> next = member_starts;
  members.resize(table.rows);
  for (size_t i = 0; i < table.rows; ++i) {
    members[next[group_of[i]]] = static_cast<int32_t>(i);
    ++next[group_of[i]];
  }
}

}  // namespace rca
