#include "enumerate/rotations/rotation_circle.hpp"

#include <cstring>

#include "enumerate/lanes/signed_sums.hpp"
#include "support/dispatch.hpp"

namespace rca {
namespace {

// Lanes are too narrow if their rounding is expected to pass this share of the norm.
constexpr double kMaxLaneSlack = 0.004;
// Leaves room in 32 bits for the difference of two norms.
constexpr int64_t kMaxLaneNorm = int64_t{1} << 29;

// Divides and rounds up. Returns zero for a negative value.
__int128 divide_up(__int128 value, int64_t divisor) {
  return value <= 0 ? 0 : (value + divisor - 1) / divisor;
}

int32_t to_byte(int32_t value, int shift) {
  return std::clamp((value + (1 << shift >> 1)) >> shift, -kByteLimit, kByteLimit);
}

int64_t byte_error(const int32_t* values, size_t count, int shift) {
  int64_t error = 0;
  for (size_t j = 0; j < count; ++j)
    error += std::abs(values[j] - to_byte(values[j], shift) * (1 << shift));
  return error;
}

// Chooses how many low bits to drop so that the values fit in bytes. It drops just enough for the
// largest value, or fewer if clipping a few large values makes a smaller error.
int choose_shift(const std::vector<int32_t>& values) {
  int shift = 0;
  const int32_t largest = *std::max_element(values.begin(), values.end());
  while (largest >> shift > kByteLimit) ++shift;
  // A node's own rounding loosens the screen by about a sixth of a step in each column.
  const auto looseness = [&](int bits) {
    return byte_error(values.data(), values.size(), bits) + (values.size() << bits) / 6;
  };
  while (shift > 0 && looseness(shift - 1) < looseness(shift)) --shift;
  return shift;
}

template <class Lane>
void write_lanes(const std::vector<int32_t>& values, size_t columns, size_t length, uint8_t* to) {
  constexpr size_t kParts = sizeof(Lane);
  for (size_t pattern = 0; pattern < kPatterns; ++pattern)
    for (size_t j = 0; j < columns; ++j) {
      const Lane value = values[pattern * columns + j];
      const size_t place = pattern * length + j % kParts * (length / kParts) + j / kParts;
      std::memcpy(to + place * sizeof value, &value, sizeof value);
    }
}

}  // namespace

Circle::Batch::Batch(const Circle& circle, size_t capacity)
    : sums(capacity * circle.length_ * circle.lane_bytes_),
      bytes(capacity * circle.length_),
      cutoffs(capacity),
      living(capacity),
      children(capacity * kPatterns) {}

Circle::Circle(MatrixView<int64_t> matrix, Order order, int64_t norm, Team& team)
    : matrix_(matrix), order_(std::move(order)) {
  choose_lanes(norm);
  const RotationKernels& kernels = active_kernels<RotationKernels>();
  expand_ = lane_bytes_ == 1 ? kernels.int8 : lane_bytes_ == 2 ? kernels.int16 : kernels.int32;
  length_ = ceil_div(matrix.columns, kernels.vector_bytes) * kernels.vector_bytes;
  zeros_.resize(length_ * lane_bytes_);
  blocks_.resize(ceil_div(matrix.rows, kBlockRows));
  team.run(n_blocks(), [&](size_t b, size_t) { blocks_[b] = make_block(b * kBlockRows); });
}

// Column sums must fit the lanes, though each block may round them up by one.
void Circle::choose_lanes(int64_t norm) {
  const std::vector<int64_t> reach = column_reach(matrix_);
  const int64_t widest = *std::max_element(reach.begin(), reach.end());
  const int64_t n_blocks = ceil_div(matrix_.rows, kBlockRows);
  const int64_t n_roundings = n_blocks * matrix_.columns;
  const int64_t least_step =
      1 + std::accumulate(reach.begin(), reach.end(), int64_t{0}) / (kMaxLaneNorm - n_roundings);
  step_ = std::max(least_step, 1 + widest / (INT16_MAX - n_blocks));
  lane_bytes_ = widest <= kByteLimit && step_ == 1 ? 1 : 2;
  if (step_ > least_step && 0.25 * step_ * n_roundings > kMaxLaneSlack * norm) {
    step_ = least_step;
    lane_bytes_ = 4;
  }
}

Circle::Block Circle::make_block(size_t first) const {
  const size_t m = matrix_.columns;
  Block block{};
  block.sums.resize(kPatterns * length_ * lane_bytes_);
  block.bytes.assign(kPatterns * length_, kByteZero);
  block.slack.resize(kPatterns);
  block.n_rows = std::min(kBlockRows, matrix_.rows - first);
  std::vector<int32_t> values(kPatterns * m);
  std::vector<int64_t> sum(m);
  const double inverse = 1.0 / step_;
  // The other half of the patterns are the opposites of these.
  for (size_t pattern = 0; pattern < kPatterns / 2; ++pattern) {
    std::fill(sum.begin(), sum.end(), 0);
    for (size_t i = 0; i < block.n_rows; ++i) {
      const int64_t* const row = matrix_.row(order_[first + i]);
      const bool is_minus = pattern >> i & 1;
      for (size_t j = 0; j < m; ++j) sum[j] += is_minus ? -row[j] : row[j];
    }
    int64_t error = 0;
    for (size_t j = 0; j < m; ++j) {
      const auto value = static_cast<int32_t>(sum[j] * inverse + std::copysign(0.5, sum[j]));
      values[pattern * m + j] = value;
      values[(kPatterns - 1 - pattern) * m + j] = -value;
      error += std::abs(sum[j] - step_ * value);
    }
    block.error = std::max(block.error, error);
  }
  if (lane_bytes_ == 1) write_lanes<int8_t>(values, m, length_, block.sums.data());
  if (lane_bytes_ == 2) write_lanes<int16_t>(values, m, length_, block.sums.data());
  if (lane_bytes_ == 4) write_lanes<int32_t>(values, m, length_, block.sums.data());

  block.shift = choose_shift(values);
  for (size_t pattern = 0; pattern < kPatterns; ++pattern) {
    const int32_t* const row = &values[pattern * m];
    const size_t slot = pattern % 2 * kOddSlots + pattern / 2;
    block.slack[slot] = divide_up(byte_error(row, m, block.shift), 1 << block.shift);
    for (size_t j = 0; j < m; ++j)
      block.bytes[(j / kGroupColumns * kPatterns + slot) * kGroupColumns + j % kGroupColumns] =
          kByteZero - to_byte(row[j], block.shift);
  }
  return block;
}

Circle::Rotation Circle::rotation(size_t start, const Shares& shares, int64_t sought) const {
  const int64_t whole = std::accumulate(shares.begin(), shares.end(), int64_t{0});
  Rotation rotation{start, {0}};
  int64_t share = 0, error = 0;
  for (size_t depth = 0; depth < n_blocks(); ++depth) {
    share += shares[(start + depth) % n_blocks()];
    error += block_at(start, depth).error;
    const __int128 need = divide_up(static_cast<__int128>(sought) * share, whole);
    rotation.needs.push_back(std::min<__int128>(divide_up(need - error, step_), kMaxLaneNorm + 1));
  }
  return rotation;
}

ExpansionCounts Circle::expand(const Rotation& rotation, size_t depth, const Batch& above,
                               const NodeCode* nodes, size_t count, Batch& batch) const {
  const bool is_root = depth == 0;
  const Block& next = block_at(rotation.start, depth);
  uint32_t patterns = (uint64_t{1} << (1 << next.n_rows)) - 1;
  // Opposite signs have the same norm, so the first row is never subtracted.
  constexpr uint32_t kEvenPatterns = 0x55555555;
  if (is_root) patterns &= kEvenPatterns;
  Expansion expansion;
  expansion.length = length_;
  expansion.n_groups = ceil_div(matrix_.columns, kGroupColumns);
  expansion.parent_sums = (is_root ? zeros_ : above.sums).data();
  expansion.pattern_sums = (is_root ? zeros_ : block_at(rotation.start, depth - 1).sums).data();
  expansion.need = rotation.needs[depth];
  expansion.next_need = rotation.needs[depth + 1];
  expansion.next = {next.bytes.data(), next.slack.data(), next.shift, patterns};
  expansion.sums = batch.sums.data();
  expansion.bytes = batch.bytes.data();
  expansion.cutoffs = batch.cutoffs.data();
  expansion.living = batch.living.data();
  expansion.children = batch.children.data();
  expansion.margins = batch.margins.empty() ? nullptr : batch.margins.data();
  return expand_(expansion, nodes, count);
}

double Circle::margin_unit(const Rotation& rotation, size_t depth) const {
  return std::ldexp(step_, block_at(rotation.start, depth).shift);
}

SignedNorm Circle::leaf(const Rotation& rotation, const std::vector<uint8_t>& patterns) const {
  Signs signs(matrix_.rows);
  for (size_t depth = 0; depth < n_blocks(); ++depth) {
    const size_t block = (rotation.start + depth) % n_blocks();
    for (size_t i = 0; i < blocks_[block].n_rows; ++i)
      signs[order_[block * kBlockRows + i]] = patterns[depth] >> i & 1 ? -1 : 1;
  }
  if (signs[0] < 0)
    for (int8_t& sign : signs) sign = -sign;
  return {norm_under(matrix_, signs), std::move(signs)};
}

double Circle::work(double n_formed, double n_living) const {
  const double m = matrix_.columns;
  const double forming = lane_bytes_ == 1 ? 200 + 6 * m : 600 + 12 * m * lane_bytes_;
  return n_formed * forming + n_living * (600 + 28 * m);
}

double Circle::leaf_work() const { return 2e4 + 60.0 * matrix_.rows * matrix_.columns; }

}  // namespace rca
